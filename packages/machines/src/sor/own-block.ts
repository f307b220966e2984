// Where a user's own `systole_block` fits into the array: it does the work of a block's `sum` stage.
import type { Machine, MachineDescription } from "@systole/model";
import { quote } from "@systole/options/text";
import { ceilLog2, InputError } from "@systole/rns";

/** The parameters of the Verilog module. */
export interface BlockShape {
  readonly W: number;
  readonly C: number;
  readonly Q: number;
  readonly ALPHA_BITS: number;
}

/** The operation that the module stands in for. Its ROM has the module's `moduli` and `terms`. */
export const BLOCK_OPERATION = "sum";

export interface OwnBlock {
  readonly name: string;
  /** Its index among the netlist's blocks. */
  readonly block: number;
  /** The component that has the stage. */
  readonly component: number;
}

/** Throws unless the machine is made of blocks like the module. `what` is the flag or command that asks. */
export function blockShapeOf(machine: MachineDescription, what: string): BlockShape {
  const { arch, topology, blocks, physicalBlocks = blocks } = machine;
  const refuse = (which: string, remedy: string): never => {
    throw new InputError(`${what} is for the blocks of the unfolded Sum-of-Residues array, not ${which}; ${remedy}.`);
  };
  if (arch !== "sor") refuse(`the ${arch} architecture`, "choose --arch sor");
  if (topology === "row") refuse("the elements of a single row", "choose --topology chain or tree");
  if (physicalBlocks < blocks) refuse("a folded one", "leave out --fold");
  const { width: W, blockChannels: C, alphaBits: Q, channels } = machine;
  return { W, C, Q, ALPHA_BITS: Q + ceilLog2(channels) };
}

/** The blocks that `--rtl-blocks` names: "all", or a comma list. */
export function ownBlocks(machine: Machine, names: string): OwnBlock[] {
  const { blocks, components } = machine.netlist();
  const all = blocks.flatMap(({ name, components: own }, block) =>
    own
      .filter((id) => components[id].stages.some(({ operation }) => operation === BLOCK_OPERATION))
      .map((component) => ({ name, block, component })),
  );
  if (names === "all") return all;
  return [...new Set(names.split(","))].map((name) => {
    const found = all.find((block) => block.name === name);
    if (found) return found;
    const range = all.length === 1 ? `its one block is ${all[0].name}` : `they run from r0c0 to ${all.at(-1)?.name}`;
    throw new InputError(
      `--rtl-blocks: the ${machine.description.bits}-bit machine has no block ${quote(name)}; ${range}.`,
    );
  });
}
