import type { MachineDescription, Refusal } from "@systole/model";

/** What keeps a machine without a clock from being exported as the combinational chain. */
export function chainRefusals(machine: MachineDescription): Refusal[] {
  const { arch, topology, feedback, arrays, fold, blocks, physicalBlocks, chips = 1, copies = 1 } = machine;
  const all: [applies: boolean, what: string, remedy: string][] = [
    [arch !== "sor", `the ${arch} architecture`, "choose --arch sor"],
    [topology !== "chain", `the ${topology} topology`, "choose --topology chain"],
    [feedback !== "ideal", `${feedback} feedback`, "choose --feedback ideal"],
    [arrays > 1, "the two arrays of a right-to-left schedule", "choose another --schedule"],
    [fold !== undefined && physicalBlocks !== blocks, "a fold", "add --pipeline N"],
    [chips > 1, "a cut over chips", "leave out --chips"],
    [copies > 1, `--copies ${copies}`, "leave out --copies"],
  ];
  return all.flatMap(([applies, what, remedy]) => (applies ? [{ what, remedy }] : []));
}
