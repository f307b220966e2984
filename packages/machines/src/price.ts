import type { Bill, MemoryPart, Part, Path } from "@systole/model";
import { ACTIVITY, type Cost, copies, inSeries, type Parts, transitionsAt } from "@systole/model/technology";

// A clocked core's parts in a technology.

/** A pipeline's register has no enable, so it is the bare flip-flop of a stored bit. */
function flipFlops(parts: Parts, bits: number): Cost {
  return { ...parts.register(bits), areaUm2: parts.rom(bits).areaUm2 };
}

/** With its output registers. A table of one word has none, since it is always on show. */
function memory(parts: Parts, { bits, words, readPorts = 1, singlePort }: MemoryPart): Cost {
  if (words === 1) return parts.rom(bits);
  if (singlePort && parts.tiling(bits, words)) return parts.memory(bits, words);
  // Each word has a gate that passes it the clock when it is written.
  const gates = { ...parts.read(words, 2), delayNs: 0, energyPj: 0 };
  return inSeries(
    parts.rom(bits * words),
    gates,
    copies(readPorts, inSeries(parts.read(bits, words), parts.register(bits))),
  );
}

/** One part, with the energy of a cycle in which it works without glitches. */
export function priceOf(parts: Parts, part: Part): Cost {
  switch (part.kind) {
    case "multiplier":
      return parts.multiplier(Math.sqrt(part.aBits * part.bBits));
    case "adder": {
      // Whether the bits above a short term pass its carry on is known by the time that the carry is.
      const { bits, terms = 2, shortBits = bits } = part;
      return { ...parts.adderTree(bits, terms), delayNs: parts.adderTree(shortBits, terms).delayNs };
    }
    case "multiplexer":
      return parts.read(part.bits, part.ways);
    case "memory":
      return memory(parts, part);
    case "register":
      return flipFlops(parts, part.bits);
    case "logic":
      return parts.read(part.bits, 2);
  }
}

export function priceOfBill(parts: Parts, bill: Bill): Cost {
  return inSeries(...bill.map((part) => copies(part.count, priceOf(parts, part))));
}

/** How a unit spends one multiplication. */
export interface Duty {
  /** All its cycles, and those in which the unit works. */
  readonly cycles: number;
  readonly busy: number;
  /** Of one of its gates, in a busy cycle. */
  readonly transitions: number;
}

/** For the multiply-accumulate with these paths, which shares their logic among so many stages. */
export function transitionsOf(parts: Parts, paths: readonly Path[], stages: number): number {
  const logic = paths.flatMap((path) => path.parts).filter(({ kind }) => kind !== "memory");
  return transitionsAt(parts.depth(inSeries(...logic.map((part) => priceOf(parts, part))).delayNs / stages));
}

/** The flip-flops of a part that are clocked in every cycle. */
function clockedBits(part: Part): number {
  if (part.kind === "memory") return part.words > 1 ? part.bits * (part.readPorts ?? 1) : 0;
  return part.kind === "register" ? part.bits : 0;
}

/** With the energy of one multiplication. Gates take it while the unit is busy, and the clock in every cycle. */
export function priceOnDuty(parts: Parts, bill: Bill, { cycles, busy, transitions }: Duty): Cost {
  return inSeries(
    ...bill.map((part) => {
      const cost = priceOfBill(parts, [part]);
      const glitches = part.kind === "register" || part.kind === "memory" ? 1 : transitions / ACTIVITY;
      const idlePj = (cycles - busy) * parts.clockPj(part.count * clockedBits(part));
      return { ...cost, energyPj: busy * glitches * cost.energyPj + idlePj };
    }),
  );
}
