import { BLOCK_OPERATION } from "@systole/machines";
import type { Timetable } from "@systole/model";
import type { Workspace } from "../host/workspace.ts";
import type { BlockFault, BlockRtl, OwnBlocks } from "./block-rtl.ts";
import { Exchange } from "./exchange.ts";
import { Simulator } from "./simulator.ts";

/** One stage of one batch's step. */
interface Turn {
  readonly workspace: Workspace;
  readonly lanes: number;
  readonly stage: number;
  readonly slots: number;
}

type Verdict = { readonly cycles: number } | { readonly fault: Omit<BlockFault, "step"> };

/** The stages of one host's slice that a user's Verilog plays. */
export class PlayedBlocks {
  private readonly size: number;
  /** The blocks' names, by the schedule's stages. */
  private readonly names = new Map<number, string>();
  private readonly stop = new AbortController();
  private readonly simulator: Promise<Simulator>;

  constructor(rtl: BlockRtl, { shape, blocks }: OwnBlocks, timetable: Timetable) {
    const names = new Map(blocks.map(({ component, name }) => [component, name]));
    for (const [stage, { operation }] of timetable.stages.entries()) {
      const name = names.get(timetable.components[timetable.runComponent[timetable.stageRun[stage]]].id);
      if (name && operation === BLOCK_OPERATION) this.names.set(stage, name);
    }
    this.size = shape.C;
    const { signal } = this.stop;
    this.simulator = rtl.simulator(shape, signal).then((program) => {
      signal.throwIfAborted();
      const simulator = new Simulator(program);
      signal.addEventListener("abort", () => simulator.close());
      return simulator;
    });
    // The first firing reports it.
    this.simulator.catch(() => {});
  }

  /** The first of its stages from `from` on, or `to` if there is none before that. */
  next(from: number, to: number): number {
    let stage = from;
    while (stage < to && !this.names.has(stage)) stage++;
    return stage;
  }

  /**
   * Plays a stage's slots. It takes the inputs at once, and then calls `reference`, in which the kernel plays the
   * same stage. Once `wanted` has turned false, the planes may be those of another batch, and are left alone.
   */
  async play({ workspace, lanes, stage, slots }: Turn, reference: () => void, wanted: () => boolean): Promise<Verdict> {
    const { arena, stride, loaded } = workspace;
    const { timetable, slice } = loaded.schedule;
    const roms = loaded.laneRoms[timetable.runComponent[timetable.stageRun[stage]]];
    const exchanges = Array.from({ length: slots }, (_, slot) => {
      const { inputs, outputs } = workspace.linksOf(stage, slot);
      const planes = { gamma: inputs[0], above: inputs[1] ?? 0, output: outputs[0] };
      return new Exchange(stage, this.size, { arena, wordBytes: slice.wordBytes, stride, lanes, roms, ...planes });
    });
    reference();
    const block = this.names.get(stage) as string;
    let cycles = 0;
    for (const exchange of exchanges) {
      const answer = await (await this.simulator).play(exchange.request, exchange.outputBytes);
      if (!wanted()) break;
      const wrong = answer.halt ? { lane: answer.lane, cause: answer.halt } : exchange.deliver(answer.outputs);
      if (wrong) return { fault: { block, inputs: exchange.inputsOf(wrong.lane), ...wrong } };
      if (!answer.halt) cycles = Math.max(cycles, answer.cycles);
    }
    return { cycles };
  }

  close(): void {
    this.stop.abort();
  }
}
