import { billOf, type Level, multiplyLevels, pathsOf, plainLevel, priceOf, priceOfBill } from "@systole/machines";
import { type Bill, type Part, type Path, RETICLE_MM2 } from "@systole/model";
import { type Device, type Resources, resourcesOf, slowestPath } from "@systole/model/device";
import { inSeries, type Parts } from "@systole/model/technology";
import { estimateParallelMontgomery, estimateSerialMontgomery } from "../compare/estimates.ts";
import { type Budget, roomShare } from "./front.ts";
import { CLOSE_WITHIN } from "./search.ts";
import { tightCounts } from "./sizes.ts";
import type { SearchQuestion } from "./space.ts";
import { fullness, multiplicationsOf, wholeOperation } from "./weigh.ts";

// The rival that does without residues: Montgomery multiplication on the digits of a number. It has no
// netlist, and nothing runs it. Its parts, memories and clock are priced as those of the clocked machines are.

const WIDTHS = [16, 17, 18, 24, 32, 34, 36, 48, 51, 54, 64];
const MOST_STAGES = 4;
/** The values that an exponentiation holds. */
const HELD = { "left-to-right": 2, window: 16 } as const;
/** On a device, the registers on a digit's way to all the columns. */
const DEVICE_WIRE_CYCLES = 1;

/** An estimate. */
export interface Positional {
  readonly kind: "word-serial" | "parallel";
  readonly width: number;
  /** Of `width` × `width` bits, in one copy. */
  readonly multipliers: number;
  readonly schedule: keyof typeof HELD;
  readonly copies: number;
  readonly clockMhz?: number;
  readonly areaMm2?: number;
  readonly resources?: Resources;
  readonly chipShare: number;
  readonly stepNs: number;
  /** Of exponentiations. */
  readonly operationNs: number;
  readonly operationIntervalNs: number;
}

export type Material = { readonly parts: Parts } | { readonly device: Device };

type Single = Omit<Positional, "copies" | "operationNs" | "operationIntervalNs">;
type Priced = Pick<Positional, "areaMm2" | "resources" | "chipShare"> & { readonly cycleNs: number };

export interface SerialShape {
  readonly width: number;
  readonly columns: number;
  readonly stages: number;
}

/**
 * A row of columns adds a_i·B and q_i·M to the partial result, for one digit of A after another. With fewer
 * columns than digits, that takes several passes. A quotient digit is needed again after `latency` cycles, so
 * the modulus is scaled to make each the lowest digit of a result that is some rows old (Orup's method).
 */
export function serialCycles(
  bits: number,
  { width, columns }: SerialShape,
  latency: number,
): { passes: number; cycles: number } {
  for (let rowsOld = 1; ; rowsOld++) {
    const digits = Math.ceil((bits + 2) / width) + rowsOld;
    const passes = Math.ceil(digits / columns);
    // At the end the pipeline drains, and one more pass resolves the carries that the columns saved.
    if (rowsOld * passes >= latency) return { passes, cycles: (digits + rowsOld) * passes + latency + passes };
  }
}

function serialHardware(
  { width, columns, stages }: SerialShape,
  passes: number,
  held: number,
): { bill: Bill; paths: Path[] } {
  const sum: Part = { kind: "adder", bits: width + 3, terms: 6 };
  const operands = plainLevel("operands", [{ kind: "multiplexer", bits: width, ways: 2 }], Number(stages > 3), width);
  const multiply = multiplyLevels(width, width, Math.min(2, stages - 1));
  const levels: Level[] = [operands, ...multiply, plainLevel("column sum", [sum], 1, width + 3)];
  const row = (words: number, singlePort = false): Part =>
    words > 1
      ? { kind: "memory", bits: columns * width, words, singlePort }
      : { kind: "register", bits: columns * width };
  const inColumns = billOf([...levels, ...multiply]).map((part) => ({ ...part, count: part.count * columns }));
  // The values of an exponentiation, A, the modulus and the partial result; the choice of A's digit; the exponent.
  const once: Part[] = [
    ...[row(held * passes), row(passes, true), row(passes, true), row(passes)],
    { kind: "multiplexer", bits: width, ways: columns },
    { kind: "memory", bits: width, words: columns * passes, singlePort: true },
  ];
  const [{ name, parts }, ...rest] = pathsOf(levels).filter((path) => path.parts.length > 0);
  return {
    bill: [...inColumns, ...once.map((part) => ({ ...part, count: 1 }))],
    paths: [{ name, parts: [row(held * passes), ...parts] }, ...rest],
  };
}

function priced(material: Material, bill: Bill, paths: readonly Path[], copies: number): Priced {
  if ("device" in material) {
    const resources = resourcesOf(material.device, bill, copies);
    return {
      resources,
      chipShare: fullness(resources),
      cycleNs: slowestPath(material.device, paths, resources).cycleNs,
    };
  }
  const { parts } = material;
  const pathNs = ({ parts: [first, ...others] }: Path): number => {
    const logicNs = (path: readonly Part[]): number => inSeries(...path.map((part) => priceOf(parts, part))).delayNs;
    const registerNs = parts.register(1).delayNs;
    if (first.kind !== "memory") return logicNs(first.kind === "register" ? others : [first, ...others]) + registerNs;
    // Flip-flops are picked before the register that takes their word. A macro gives its word after the clock's edge.
    const readNs = logicNs([first]);
    return first.singlePort && parts.tiling(first.bits, first.words)
      ? readNs + logicNs(others)
      : Math.max(readNs, logicNs(others) + registerNs);
  };
  return {
    ...inArea(parts, (copies * priceOfBill(parts, bill).areaUm2) / 1e6),
    cycleNs: Math.max(...paths.map(pathNs)),
  };
}

function inArea(parts: Parts, areaMm2: number): Pick<Positional, "areaMm2" | "chipShare"> {
  return { areaMm2, chipShare: areaMm2 / parts.density / RETICLE_MM2 };
}

/** Each gives the figures of so many copies. */
function* serialDesigns(material: Material, bits: number): Generator<(copies: number) => Single> {
  for (const width of WIDTHS) {
    const digits = Math.ceil((bits + 2) / width);
    const counts = new Set([1, 2, 3, 5, 8].flatMap((rowsOld) => tightCounts(digits + rowsOld)));
    for (const columns of counts) {
      for (let stages = 1; stages <= MOST_STAGES; stages++) {
        for (const schedule of ["left-to-right", "window"] as const) {
          const shape = { width, columns, stages };
          yield (copies) => {
            const at = (latency: number, count: number): Priced & { cycles: number } => {
              const { passes, cycles } = serialCycles(bits, shape, latency);
              const { bill, paths } = serialHardware(shape, passes, HELD[schedule]);
              return { ...priced(material, bill, paths, count), cycles };
            };
            // The quotient digit goes from the first column to all the others, across the square that they fill.
            const draft = "parts" in material ? at(stages, 1) : undefined;
            const flightNs =
              "parts" in material ? 2 * Math.sqrt(draft?.areaMm2 ?? 0) * material.parts.technology.wireMm.delayNs : 0;
            const wireCycles = draft ? Math.ceil(flightNs / draft.cycleNs) : DEVICE_WIRE_CYCLES;
            const { cycleNs, cycles, ...size } = at(stages + wireCycles, copies);
            const clockMhz = 1000 / cycleNs;
            return {
              kind: "word-serial",
              width,
              multipliers: 2 * columns,
              schedule,
              clockMhz,
              ...size,
              stepNs: cycles * cycleNs,
            };
          };
        }
      }
    }
  }
}

/** Those of `compare`, which have no pipeline. */
function* unpipelinedDesigns(parts: Parts, bits: number): Generator<(copies: number) => Single> {
  for (const width of WIDTHS) {
    const digits = Math.ceil((bits + 2) / width);
    const kinds = [
      ["word-serial", 2 * (digits + 1), estimateSerialMontgomery(parts, bits, width)],
      ["parallel", 2 * digits ** 2 + (digits * (digits + 1)) / 2, estimateParallelMontgomery(parts, bits, width)],
    ] as const;
    for (const [kind, multipliers, { stepNs, areaMm2 }] of kinds)
      yield (copies) => ({
        kind,
        width,
        multipliers,
        schedule: "left-to-right",
        stepNs,
        ...inArea(parts, copies * areaMm2),
      });
  }
}

/** The best on one chip within the budget, chosen as the other designs are; null if none fits. */
export function bestPositional(
  material: Material,
  bits: number,
  question: SearchQuestion,
  budget: Budget,
): Positional | null {
  const { goal, crt, work } = question;
  const designs = [
    ...serialDesigns(material, bits),
    ...("parts" in material ? unpipelinedDesigns(material.parts, bits) : []),
  ];
  const fitting = designs.flatMap((design): Positional[] => {
    const one = design(1);
    const room = Math.floor(1 / roomShare(one, budget));
    const copies = Math.min(room, goal === "throughput" ? room : crt ? 2 : 1);
    const all = copies > 1 ? design(copies) : one;
    if (roomShare(all, budget) > 1) return [];
    const exponentiationNs = multiplicationsOf(all.schedule, bits) * all.stepNs;
    return [{ ...all, copies, ...wholeOperation(exponentiationNs, copies, crt) }];
  });
  const pace = ({ stepNs, copies, operationNs, operationIntervalNs }: Positional): number =>
    goal === "latency" ? (work ? stepNs : operationNs) : work ? stepNs / copies : operationIntervalNs;
  const fastestNs = fitting.reduce((ns, design) => Math.min(ns, pace(design)), Infinity);
  const close = fitting.filter((design) => pace(design) <= (1 + CLOSE_WITHIN) * fastestNs);
  return close.sort((a, b) => a.chipShare - b.chipShare)[0] ?? null;
}
