import type { MachineDescription, Section } from "@systole/model";
import { plural } from "@systole/options/text";

export interface SorDescription extends MachineDescription {
  /** Kong's N(ε + δ). */
  readonly kongBound: number;
}

export function sorHeadline({
  rows,
  columns,
  arrays,
  blocks,
  channels,
  width,
  topology,
  feedback,
}: SorDescription): string {
  const shape = `${arrays > 1 ? `${arrays} × ` : ""}${rows} × ${columns}`;
  const wiring = feedback === "none" ? topology : `${topology}, ${feedback} feedback`;
  return `${plural(blocks, "block")} (${shape}), ${channels} channels of ${width} bits, ${wiring}`;
}

export function sorSections({ moduli, blockChannels, alphaBits, delta, kongBound }: SorDescription): Section[] {
  const span = `${BigInt(moduli[0])} … ${BigInt(moduli[moduli.length - 1])}`;
  return [
    ["Moduli", [`${span}, ${blockChannels} to a block; q = ${alphaBits}, Δ = ${delta}`]],
    ["Proof", [`Kong's looser bound on the error, N(ε + δ), is ${kongBound.toFixed(4)}`]],
  ];
}
