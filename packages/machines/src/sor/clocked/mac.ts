import type { Part, Path } from "@systole/model";
import { inSeries, type Parts } from "@systole/model/technology";
import { ceilLog2 } from "@systole/rns";
import { type Level, multiplyLevels, pathsOf, plainLevel, reduceLevels } from "../../levels.ts";
import { priceOf } from "../../price.ts";

/** One channel of `systole_array_mac`. */
export interface MacSize {
  readonly width: number;
  readonly muBits: number;
  readonly lanes: number;
  readonly beats: number;
  readonly stages: number;
}

/** Its levels, and the two parameters that say where its registers stand. */
export interface Mac {
  readonly productStages: number;
  readonly sumStages: number;
  readonly levels: readonly Level[];
}

function macOf({ width, muBits, lanes, beats, stages }: MacSize, productStages: number, sumStages: number): Mac {
  const [beatBits, sumBits] = [lanes, lanes * beats].map((terms) => 2 * width + ceilLog2(terms));
  const before = Number(sumStages > 1);
  const products = multiplyLevels(width, width, productStages).map((level) => ({
    ...level,
    bill: level.bill.map((part) => ({ ...part, count: part.count * lanes })),
    bits: level.bits * lanes,
  }));
  const adder = (bits: number, terms: number): Part[] => (terms > 1 ? [{ kind: "adder", bits, terms }] : []);
  // Without a register between them, the accumulator is one more term of the lanes' sum.
  const accumulates = Number(beats > 1);
  const sums = before
    ? [
        plainLevel("sum of lanes", adder(2 * width, lanes), 1, beatBits),
        plainLevel("accumulator", adder(sumBits, 1 + accumulates), 1, sumBits),
      ]
    : [plainLevel("accumulator", adder(2 * width, lanes + accumulates), sumStages, sumBits)];
  const aside: Level = {
    ...plainLevel("accumulator", [], 0, 0),
    bill: [
      { kind: "logic", bits: sumBits, count: accumulates },
      { kind: "register", bits: sumBits, count: sumStages > 0 ? 0 : accumulates },
    ],
  };
  const reducer = reduceLevels(sumBits, width, muBits, stages - 1 - productStages - sumStages);
  const last = reducer[reducer.length - 1];
  const levels = [...products, aside, ...sums, ...reducer.with(-1, { ...last, stages: last.stages + 1 })];
  return { productStages, sumStages, levels };
}

/** The shortest cycle in which a path runs. A memory's own figure has its register. */
export function cycleNs(parts: Parts, path: Path): number {
  const { delayNs } = inSeries(...path.parts.map((part) => priceOf(parts, part)));
  return delayNs + (path.parts[0]?.kind === "memory" ? 0 : parts.register(1).delayNs);
}

/** Puts the registers where they leave the slowest stage fastest in the technology of `parts`. */
export function cutMac(size: MacSize, parts: Parts): Mac {
  const free = size.stages - 1;
  let best: { mac: Mac; ns: number } | undefined;
  // From three stages on, one stands right behind the multipliers, since an FPGA's DSP blocks need it there.
  for (let product = size.stages > 2 ? 1 : 0; product <= Math.min(2, free); product++) {
    for (let sum = 0; sum <= Math.min(2, free - product); sum++) {
      const mac = macOf(size, product, sum);
      const [slowest, next = 0] = pathsOf(mac.levels)
        .map((path) => cycleNs(parts, path))
        .sort((a, b) => b - a);
      // Where the multipliers set the clock, the second slowest stage decides.
      const ns = slowest + next / 100;
      if (!best || ns < best.ns) best = { mac, ns };
    }
  }
  return best?.mac ?? macOf(size, 0, 0);
}
