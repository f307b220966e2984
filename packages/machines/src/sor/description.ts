import type { MachineDescription, Section } from "@systole/model";
import { bits, count, plural } from "@systole/options/text";
import type { GridSize } from "../grid.ts";

export interface SorDescription extends MachineDescription {
  /** Kong's N(ε + δ). */
  readonly kongBound: number;
  /** Set if one γ unit serves each row of blocks. */
  readonly sharedGamma?: true;
  /** These three are set with --fold. A block plays one logical block in each beat of a multiplication. */
  readonly beats?: number;
  /** The beats, of all blocks together, in which a block has no logical one to play. */
  readonly idleSlots?: number;
  /** The constants of the fullest block. */
  readonly blockMemoryBits?: number;
}

export function sorHeadline(machine: SorDescription): string {
  const { arrays, blocks, fold, beats = 1, channels, width, topology, feedback } = machine;
  const grid = (count: number, { rows, columns }: GridSize): string =>
    `${plural(count, "block")} (${arrays > 1 ? `${arrays} × ` : ""}${rows} × ${columns})`;
  const onto = fold ? ` folded onto ${grid(arrays * fold.rows * fold.columns, fold)} in ${plural(beats, "beat")}` : "";
  const wiring = feedback === "none" ? topology : `${topology}, ${feedback} feedback`;
  const sharing = machine.sharedGamma ? ", shared γ" : "";
  return `${grid(blocks, machine)}${onto}, ${channels} channels of ${width} bits, ${wiring}${sharing}`;
}

function foldLines({ beats, idleSlots = 0, blockMemoryBits = 0, arrays, columns }: SorDescription): string[] {
  if (beats === undefined) return [];
  const idle = `${count(idleSlots)} of the ${plural(idleSlots + arrays * columns ** 2, "slot")} idle`;
  return [
    `${plural(beats, "beat")} a multiplication, with ${idle}`,
    `up to ${bits(blockMemoryBits)} of constants a block`,
  ];
}

export function sorSections(machine: SorDescription): Section[] {
  const { moduli, blockChannels, alphaBits, delta, kongBound } = machine;
  const span = `${BigInt(moduli[0])} … ${BigInt(moduli[moduli.length - 1])}`;
  return [
    ["Fold", foldLines(machine)],
    ["Moduli", [`${span}, ${blockChannels} to a block; q = ${alphaBits}, Δ = ${delta}`]],
    ["Proof", [`Kong's looser bound on the error, N(ε + δ), is ${kongBound.toFixed(4)}`]],
  ];
}
