import { frameHeaderBytes } from "@systole/fabric";
import { type Arena, Scope } from "@systole/kernel";
import { type Body, type Firing, RegisterFile, Sequencer, type StepShape, stepShape } from "@systole/model";
import type { BatchCommand } from "../data-messages.ts";
import type { LoadedSlice } from "./loaded-slice.ts";

// A firing costs about as much as this many bytes of planes, whatever its size.
const FIRING_WORK = 1024;
// A long formula on a large machine has thousands of bodies, whose tapes would not all fit.
const KEPT_TAPE_BYTES = 32 << 20;

/** The kernel's instructions for the steps that have one body. */
export interface StepTape {
  readonly firstStage: number;
  /** For each stage from that one, and for the end: its address, and the work before it. */
  readonly addresses: Int32Array;
  readonly work: Float64Array;
}

/** The tape of one body. Another of its phase and slots differs from it only in the stages that have registers. */
interface Pattern {
  readonly words: Uint32Array;
  readonly offsets: Int32Array;
  readonly work: Float64Array;
}

type Layout = Pick<BatchCommand, "program" | "lanes" | "inFlight">;

/** The registers and links of one batch, and the tapes that work on them. The next batch like it can have them. */
export class Workspace {
  readonly loaded: LoadedSlice;
  readonly key: string;
  readonly arena: Arena;
  readonly stride: number;
  /** By body. */
  readonly shapes: readonly StepShape[];
  readonly maxSlots: number;
  /** By the slice's components. */
  readonly registers: readonly (RegisterFile | null)[];
  private readonly scope: Scope;
  private readonly tapeScope: Scope;
  private readonly patterns = new Map<string, Pattern>();
  private tapeBytes = 0;
  private readonly sequencer: Sequencer;
  private readonly bodies: readonly Body[];
  private readonly links: number;
  private readonly tapes: (StepTape | undefined)[];
  private readonly views: (Uint8Array | undefined)[];
  private viewed: Uint8Array | undefined;

  static keyOf({ program, lanes, inFlight }: Layout): string {
    return JSON.stringify([lanes, inFlight, program.registers, program.bodies]);
  }

  constructor(loaded: LoadedSlice, { program, lanes, inFlight }: Layout, key: string) {
    const { kernel, schedule } = loaded;
    this.loaded = loaded;
    this.key = key;
    this.arena = kernel.scope.arena;
    this.scope = new Scope(this.arena);
    this.tapeScope = new Scope(this.arena);
    this.sequencer = new Sequencer(kernel, this.scope, program, lanes);
    this.stride = this.sequencer.stride;
    this.bodies = program.bodies;
    this.shapes = program.bodies.map((body) => stepShape(body, schedule.slice.ways));
    this.maxSlots = this.shapes.reduce((most, { slots }) => Math.max(most, slots), 1);
    this.registers = loaded.registerChannels.map((channels) => channels && new RegisterFile(this.sequencer, channels));
    // A frame for place 0 is copied whole, so its header needs room in front.
    const headroom = 64 * Math.ceil(frameHeaderBytes(this.maxSlots * inFlight) / 64);
    this.links = headroom + this.scope.allocate(headroom + schedule.planes * this.maxSlots * this.stride);
    this.tapes = program.bodies.map(() => undefined);
    this.views = Array.from({ length: schedule.planes }, () => undefined);
  }

  /** Of a place in the schedule. A link's slots follow each other there, as they do in its frame. */
  address(place: number): number {
    return this.links + place * this.maxSlots * this.stride;
  }

  /** The addresses of what a stage reads and writes in one slot. */
  linksOf(stage: number, slot: number): Pick<Firing, "inputs" | "outputs"> {
    const { timetable, words, inputsAt, outputsAt } = this.loaded.schedule;
    const addresses = (links: readonly number[], places: readonly number[]): number[] =>
      links.map((id, i) => this.address(places[i]) + slot * words[timetable.linkIndex(id)] * this.stride);
    const { inputs, outputs } = timetable.stages[stage];
    return { inputs: addresses(inputs, inputsAt[stage]), outputs: addresses(outputs, outputsAt[stage]) };
  }

  /** What a link's writer has just left. */
  written(link: number, slots: number): Uint8Array {
    const { words, writtenAt } = this.loaded.schedule;
    const place = writtenAt[link];
    const bytes = slots * words[link] * this.stride;
    // A view costs as much to make as a small frame does to copy, and links take turns in a few places.
    if (this.viewed !== this.arena.bytes) this.views.fill(undefined);
    this.viewed = this.arena.bytes;
    const kept = this.views[place];
    if (kept?.length === bytes) return kept;
    const view = this.viewed.subarray(this.address(place), this.address(place) + bytes);
    this.views[place] = view;
    return view;
  }

  /** It lasts until the next call. */
  tape(body: number): StepTape {
    this.tapes[body] ??= this.compile(body);
    return this.tapes[body];
  }

  dispose(): void {
    this.scope.dispose();
    this.tapeScope.dispose();
  }

  private compile(body: number): StepTape {
    const { timetable } = this.loaded.schedule;
    const { tape } = this.loaded.kernel;
    const { phase, slots } = this.shapes[body];
    const [firstStage, end] = timetable.phaseRuns(phase).map((run) => timetable.runStages[run]);
    const offsets = new Int32Array(end - firstStage + 1);
    const work = new Float64Array(offsets.length);
    const pattern = this.patterns.get(`${phase} ${slots}`);
    this.sequencer.body = this.bodies[body];
    tape.work = 0;
    for (let i = 0, stage = firstStage; stage < end; i++, stage++) {
      const registers = this.registers[timetable.runComponent[timetable.stageRun[stage]]];
      if (pattern && !registers) {
        tape.repeat(pattern.words, pattern.offsets[i], pattern.offsets[i + 1]);
        tape.work += pattern.work[i + 1] - pattern.work[i];
      } else {
        // Only operations of a component with channels look at its registers.
        this.write(stage, slots, registers as RegisterFile);
      }
      offsets[i + 1] = tape.bytes;
      work[i + 1] = tape.work;
    }
    if (!pattern && this.bodies.length > 1)
      this.patterns.set(`${phase} ${slots}`, { words: tape.copy(), offsets, work });
    const start = this.store();
    return { firstStage, addresses: offsets.map((offset) => start + offset), work };
  }

  private write(stage: number, slots: number, registers: RegisterFile): void {
    const { kernel, behaviours } = this.loaded;
    const { stride } = this;
    for (let slot = 0; slot < slots; slot++) {
      const { inputs, outputs } = this.linksOf(stage, slot);
      behaviours[stage]({ inputs, outputs, stride, slot, registers });
    }
    kernel.tape.work += FIRING_WORK;
  }

  private store(): number {
    const { tape } = this.loaded.kernel;
    this.tapeBytes += tape.bytes;
    if (this.tapeBytes > KEPT_TAPE_BYTES) {
      this.tapeScope.dispose();
      this.tapes.fill(undefined);
      this.tapeBytes = tape.bytes;
    }
    return tape.store(this.tapeScope);
  }
}
