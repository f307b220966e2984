import { type FrameHeader, frameHeaderBytes } from "@systole/fabric";
import { type Player, Scope } from "@systole/kernel";
import { Stamper, type StepShape } from "@systole/model";
import { invariant } from "@systole/rns";
import type { BatchCommand, Checkpoint, LinkMark } from "../data-messages.ts";
import type { BlockFault } from "../own-block/block-rtl.ts";
import type { PlayedBlocks } from "../own-block/played-blocks.ts";
import { EarlyFrames } from "./early-frames.ts";
import type { Sender } from "./lossy-links.ts";
import { Recorder } from "./recorder.ts";
import { Arrival, type HostSchedule } from "./schedule.ts";
import type { Piece, Segment } from "./segments.ts";
import type { StepTape, Workspace } from "./workspace.ts";

export interface Outlet {
  /** The one header that is filled in for each frame that leaves. */
  readonly header: FrameHeader;
  publish(send: Sender, planes: Uint8Array): void;
  checkpoint(checkpoint: Checkpoint): void;
  /** The batch waits for a user's Verilog, and can go on unless that has a fault. */
  afterSimulation(batch: number, fault: Promise<BlockFault | undefined>): void;
}

export interface BatchWiring {
  readonly player: Player;
  /** By the schedule's links; missing unless the link leaves through the broker. */
  readonly senders: readonly (Sender | undefined)[];
  readonly own?: PlayedBlocks | undefined;
}

/** One batch on one host. It takes one step at a time, and fires each segment once its frames are there. */
export class BatchRun {
  readonly workspace: Workspace;
  readonly schedule: HostSchedule;
  step: number;
  /** It waits for a user's Verilog, and keeps its planes meanwhile. */
  simulating = false;
  private readonly command: BatchCommand;
  private readonly wiring: BatchWiring;
  private readonly outlet: Outlet;
  private readonly scope: Scope;
  private readonly stamper: Stamper;
  private readonly recorder: Recorder;
  private readonly early = new EarlyFrames();
  private readonly control: number;
  private readonly shapes: readonly StepShape[];
  /** By link: the step of the last frame that was sent, that came, and that its readers were told of. */
  private readonly lastSent: Int32Array;
  private readonly lastReceived: Int32Array;
  private readonly lastAnnounced: Int32Array;
  private untilStep: number;

  // The step under way.
  private tape: StepTape | undefined;
  private watched = false;
  private shape: StepShape;
  private nextShape: StepShape | undefined;
  private waits = new Int32Array(0);
  private segmentsLeft = 0;
  private readonly ready: Segment[] = [];
  /** A segment that has begun has the shared planes until its last piece is done. */
  private begun: Segment | undefined;
  private nextPiece = 0;
  /** Where that piece goes on after a simulation; -1 if it has not begun. */
  private nextStage = -1;
  private rtlCycles: number | undefined;

  constructor(command: BatchCommand, workspace: Workspace, wiring: BatchWiring, outlet: Outlet) {
    const { program, state } = command;
    const { schedule } = workspace.loaded;
    this.command = command;
    this.workspace = workspace;
    this.schedule = schedule;
    this.wiring = wiring;
    this.outlet = outlet;
    this.step = state.step;
    this.untilStep = state.step;
    this.shapes = program.schedule.map((body) => workspace.shapes[body]);
    this.shape = this.shapes[state.step];
    this.stamper = new Stamper(schedule.timetable, command.inFlight, workspace.maxSlots);
    this.recorder = new Recorder(command, workspace, this.stamper);
    this.recorder.restore();
    this.lastSent = new Int32Array(schedule.routes.length).fill(-1);
    this.lastReceived = this.lastSent.map(() => state.step - 1);
    this.lastAnnounced = this.lastSent.slice();
    this.scope = new Scope(workspace.arena);
    // Padding lanes read on into the next step's bytes, and after the last step into these zeros.
    this.control = this.scope.allocate(program.control.length + 4);
    workspace.arena.bytes.set(program.control, this.control);
    workspace.arena.bytes.set([0, 0, 0, 0], this.control + program.control.length);
  }

  get runnable(): boolean {
    if (this.simulating) return false;
    return this.tape === undefined ? this.step < this.untilStep : this.begun !== undefined || this.ready.length > 0;
  }

  advance(untilStep: number): void {
    this.untilStep = Math.max(this.untilStep, Math.min(untilStep, this.shapes.length));
  }

  /** Takes a frame from the subject of the schedule's `link`. False if it is repeated or does not fit there. */
  receive(link: number, header: FrameHeader, frame: Uint8Array): boolean {
    const { step, stamps } = header;
    const { arrivals } = this.schedule;
    const row = link * Arrival.Fields;
    if (step <= this.lastReceived[link] || step >= this.shapes.length) return false;
    const current = step === this.step && this.tape !== undefined;
    const { slots, phase } = current ? this.shape : this.shapes[step];
    const start = frameHeaderBytes(stamps);
    if (arrivals[row + Arrival.Phase] !== phase || stamps !== slots * this.stamper.inFlight) return false;
    if (frame.length - start !== slots * arrivals[row + Arrival.Words] * this.workspace.stride) return false;
    this.lastReceived[link] = step;
    const segment = arrivals[row + Arrival.Segment];
    if (!current || segment < 0 || this.waits[segment] !== 1 || this.begun !== undefined || this.wiring.own) {
      this.early.keep(link, header, frame.subarray(start));
      if (current) this.announce(link);
      return true;
    }
    this.place(link, header.stampsPs, frame, this.workspace.address(0) - start);
    this.stamp(arrivals[row + Arrival.FromRun], arrivals[row + Arrival.ToRun]);
    this.compute(arrivals[row + Arrival.FromStage], arrivals[row + Arrival.ToStage]);
    if (arrivals[row + Arrival.Outbound] >= 0) this.send(arrivals[row + Arrival.Outbound]);
    this.waits[segment] = 0;
    if (--this.segmentsLeft === 0) this.closeStep();
    return true;
  }

  /** Fires pieces until none is ready or about `budget` bytes of work are done. */
  drain(budget: number): number {
    let work = 0;
    while (work < budget && this.runnable) {
      if (this.tape === undefined) this.openStep();
      const segment = this.begun ?? this.begin(this.ready.pop() as Segment);
      // Even a step in which this host has nothing to do is counted.
      work += this.nextPiece < segment.pieces.length ? this.fire(segment.pieces[this.nextPiece]) : 1024;
      if (this.nextPiece >= segment.pieces.length) this.finish(segment);
    }
    return work;
  }

  awaited(): LinkMark[] {
    const { schedule, step } = this;
    if (this.tape === undefined) return [];
    const { segments } = schedule.phase(this.shape.phase);
    const links = new Set(segments.flatMap(({ index, inbound }) => (this.waits[index] > 0 ? inbound : [])));
    const missing = [...links].filter((link) => this.lastAnnounced[link] < step);
    return missing.map((link) => [this.command.id, schedule.routes[link].link.name, step]);
  }

  sent(): LinkMark[] {
    return this.schedule.routes.flatMap(({ link }, i): LinkMark[] =>
      this.lastSent[i] < 0 ? [] : [[this.command.id, link.name, this.lastSent[i]]],
    );
  }

  /** The workspace is its owner's to free. */
  dispose(): void {
    this.simulating = false;
    this.scope.dispose();
  }

  private openStep(): void {
    const { step, command } = this;
    this.shape = this.shapes[step];
    this.nextShape = this.shapes.at(step + 1);
    const { segments, waits } = this.schedule.phase(this.shape.phase);
    this.tape = this.workspace.tape(command.program.schedule[step]);
    this.watched = this.recorder.taps(step) || command.flip?.step === step;
    if (this.waits.length < waits.length) this.waits = new Int32Array(waits.length);
    this.waits.set(waits);
    this.segmentsLeft = segments.length;
    this.ready.push(segments[0]);
    this.early.moveTo(step, this.announce);
  }

  private readonly announce = (link: number): void => {
    this.lastAnnounced[link] = this.step;
    this.release(this.schedule.readers[link]);
  };

  private release(segments: readonly Segment[]): void {
    for (let i = 0; i < segments.length; i++) if (--this.waits[segments[i].index] === 0) this.ready.push(segments[i]);
  }

  private begin(segment: Segment): Segment {
    for (let i = 0; i < segment.inbound.length; i++) {
      const { stampsPs, planes } = this.early.oldest(segment.inbound[i]);
      this.place(segment.inbound[i], stampsPs, planes, this.workspace.address(segment.inboundAt[i]));
    }
    this.begun = segment;
    this.nextPiece = 0;
    return segment;
  }

  private place(link: number, stampsPs: readonly number[], bytes: Uint8Array, address: number): void {
    const { arrivalPs, width, inFlight } = this.stamper;
    for (let i = this.shape.slots * inFlight - 1; i >= 0; i--) arrivalPs[link * width + i] = stampsPs[i];
    this.workspace.arena.bytes.set(bytes, address);
  }

  /** Returns the work done. */
  private fire({ fromRun, toRun, fromStage, toStage, outbound }: Piece): number {
    const { firstStage, work } = this.tape as StepTape;
    const { own, player } = this.wiring;
    if (this.nextStage < 0) this.stamp(fromRun, toRun);
    const from = Math.max(fromStage, this.nextStage);
    const to = own ? own.next(from, toStage) : toStage;
    this.compute(from, to);
    if (own && to < toStage) this.simulate(own, to);
    else {
      for (let i = 0; i < outbound.length; i++) this.send(outbound[i]);
      this.nextStage = -1;
      this.nextPiece++;
    }
    return player.slowness * (work[to - firstStage] - work[from - firstStage]);
  }

  private simulate(own: PlayedBlocks, stage: number): void {
    const { workspace, command, step } = this;
    this.simulating = true;
    this.nextStage = stage + 1;
    const turn = { workspace, stage, lanes: command.lanes, slots: this.shape.slots };
    const reference = (): void => this.compute(stage, stage + 1);
    const fault = own
      .play(turn, reference, () => this.simulating)
      .then((verdict) => {
        if ("fault" in verdict) return { ...verdict.fault, step };
        this.rtlCycles = Math.max(this.rtlCycles ?? 0, verdict.cycles);
        this.simulating = false;
        return undefined;
      });
    this.outlet.afterSimulation(command.id, fault);
  }

  private stamp(fromRun: number, toRun: number): void {
    const { step, recorder } = this;
    const resultPs = this.stamper.runs(fromRun, toRun, this.shape, this.nextShape);
    if (resultPs > 0 && resultPs > recorder.resultPs[step]) recorder.resultPs[step] = resultPs;
  }

  private compute(fromStage: number, toStage: number): void {
    const { step, recorder } = this;
    const { player } = this.wiring;
    const { firstStage, addresses } = this.tape as StepTape;
    const control = this.control + step * this.command.lanes;
    if (!this.watched) player.play(addresses[fromStage - firstStage], addresses[toStage - firstStage], control);
    // A link's planes are soon used again, so whoever looks at them does so between two stages.
    for (let stage = fromStage; this.watched && stage < toStage; stage++) {
      player.play(addresses[stage - firstStage], addresses[stage - firstStage + 1], control);
      if (recorder.taps(step)) recorder.tap(stage, step, this.shape);
      this.flip(stage);
    }
  }

  private flip(stage: number): void {
    const { flip } = this.command;
    const { timetable, writtenAt, slice } = this.schedule;
    if (flip?.step !== this.step || !timetable.stages[stage].outputs.includes(flip.link)) return;
    invariant(flip.bit < 8 * slice.wordBytes, "the flipped bit is in lane 0");
    const { arena, stride } = this.workspace;
    const address = this.workspace.address(writtenAt[timetable.linkIndex(flip.link)]);
    arena.bytes[address + flip.word * stride + (flip.bit >> 3)] ^= 1 << (flip.bit & 7);
  }

  private send(link: number): void {
    const { slots } = this.shape;
    const { header } = this.outlet;
    const { arrivalPs, width, inFlight } = this.stamper;
    header.batch = this.command.id;
    header.link = this.schedule.ids[link];
    header.step = this.step;
    header.stamps = slots * inFlight;
    for (let i = 0; i < header.stamps; i++) header.stampsPs[i] = arrivalPs[link * width + i];
    this.lastSent[link] = this.step;
    this.outlet.publish(this.wiring.senders[link] as Sender, this.workspace.written(link, slots));
  }

  private finish(segment: Segment): void {
    this.begun = undefined;
    this.release(segment.followers);
    if (--this.segmentsLeft === 0) this.closeStep();
  }

  private closeStep(): void {
    this.tape = undefined;
    const checkpoint = this.recorder.checkpoint(++this.step);
    if (checkpoint) this.outlet.checkpoint(this.wiring.own ? { ...checkpoint, rtlCycles: this.rtlCycles } : checkpoint);
  }
}
