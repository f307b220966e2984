import type { Bill, Part, Path } from "@systole/model";

// The modules of hardware/rtl/common as lists of parts, which a technology and a device can both price.

/** Logic that a register may follow. */
export interface Level {
  readonly name: string;
  readonly bill: Bill;
  /** The longest way through it. */
  readonly path: readonly Part[];
  /** The registers behind it, one after another, and the bits of each. */
  readonly stages: number;
  readonly bits: number;
}

const LIMB_BITS = 18;

/** Equal limbs, but for the last. */
function limbsOf(bits: number): number[] {
  const count = Math.ceil(bits / LIMB_BITS);
  const each = Math.ceil(bits / count);
  return Array.from({ length: count }, (_, i) => Math.min(each, bits - i * each));
}

/** A level whose parts follow each other. */
export function plainLevel(name: string, path: readonly Part[], stages: number, bits: number): Level {
  return { name, bill: path.map((part) => ({ ...part, count: 1 })), path, stages, bits };
}

/** `systole_multiply`. */
export function multiplyLevels(xBits: number, yBits: number, stages: number): Level[] {
  const [xs, ys] = [limbsOf(xBits), limbsOf(yBits)];
  const bill = xs.flatMap((aBits) => ys.map((bBits) => ({ kind: "multiplier" as const, aBits, bBits, count: 1 })));
  const productBits = xBits * ys.length + yBits * xs.length;
  // The lowest limb of the product is not added to anything, and the outer products do not overlap.
  const bits = xBits + yBits - Math.min(xs[0], ys[0]);
  const terms = Math.max(2, Math.round(productBits / bits));
  const sum: Part[] = bill.length > 1 ? [{ kind: "adder", bits, terms }] : [];
  return [
    { name: "limb products", bill, path: [bill[0]], stages: Math.min(stages, 1), bits: productBits },
    plainLevel("sum of limb products", sum, Math.max(0, stages - 1), xBits + yBits),
  ];
}

/** The bits that enter each fold of `systole_reduce`, and those that leave it. It needs `muBits` ≤ `width` − 2. */
export function foldsOf(bits: number, width: number, muBits: number): { from: number; to: number }[] {
  const product = bits - width + muBits;
  const to = bits >= 2 * width ? product : Math.max(product, width) + 1;
  return [{ from: bits, to }, ...(product < width ? [] : foldsOf(to, width, muBits))];
}

/** `systole_reduce`. */
export function reduceLevels(bits: number, width: number, muBits: number, stages: number): Level[] {
  const folds = foldsOf(bits, width, muBits);
  const rows = Math.floor(muBits / 2) + 1;
  const levels = folds.flatMap(({ from, to }, i): Level[] => {
    const high = from - width;
    const beside = muBits + (i + 1 < folds.length ? 2 * rows : 0);
    const select: Part = { kind: "logic", bits: rows * (high + 1) };
    // The rows overlap only where they have bits; beyond them there is one carry chain.
    const sum = (terms: number): Part => ({ kind: "adder", bits: Math.min(to, high + muBits), terms });
    const rest: Part = { kind: "adder", bits: Math.max(1, to - high - muBits) };
    const [name, behind] = [`fold ${i + 1}`, stages > i ? 1 : 0];
    const once = (...parts: Part[]): Bill => parts.map((part) => ({ ...part, count: 1 }));
    if (stages <= folds.length + i) {
      const all = sum(rows + 1);
      return [{ name, bill: once(select, all, rest), path: [select, all], stages: behind, bits: to + beside }];
    }
    const lower = Math.floor((rows - 1) / 2);
    const halves = [sum(lower + 1), sum(rows - lower)];
    const held = to + Math.min(to, high + muBits) + beside;
    return [
      { name, bill: once(select, ...halves, rest), path: [select, halves[1]], stages: 1, bits: held },
      plainLevel(`end of ${name}`, [{ kind: "adder", bits: to }], behind, to + beside),
    ];
  });
  const subtraction: Part[] = [
    { kind: "adder", bits: width + 1, shortBits: muBits },
    { kind: "multiplexer", bits: width, ways: 2 },
  ];
  return [...levels, plainLevel("last subtraction", subtraction, Math.max(0, stages - 2 * folds.length), width)];
}

export function billOf(levels: readonly Level[]): Bill {
  return levels.flatMap(({ bill, stages, bits }) =>
    stages > 0 ? [...bill, { kind: "register" as const, bits, count: stages }] : bill,
  );
}

/** What lies between each register and the next. A path has the name of its first level. */
export function pathsOf(levels: readonly Level[]): Path[] {
  const paths: Path[] = [];
  let open: Path | undefined;
  for (const { name, path, stages } of levels) {
    open = { name: open?.name ?? name, parts: [...(open?.parts ?? []), ...path] };
    if (stages === 0) continue;
    paths.push(open);
    open = undefined;
  }
  return open ? [...paths, open] : paths;
}
