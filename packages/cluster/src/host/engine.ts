import { FrameDecoder, FrameEncoder, type FrameHeader, type Transport } from "@systole/fabric";
import { Arena } from "@systole/kernel";
import { machineClockOriginMs, recordHop } from "../hop-latency.ts";
import { type Checkpoint, type Command, type HostCounters, type Report, type Slice, subjects } from "../protocol.ts";
import { BatchRun, type Outlet } from "./batch-run.ts";
import type { Frame, Queue } from "./dataflow.ts";
import { LoadedSlice } from "./loaded-slice.ts";
import { LossyLinks } from "./lossy-links.ts";

// Work between two turns of the event loop, in bytes of planes: a millisecond or two of SIMD.
// Counting work instead of time keeps a seeded run repeatable.
const WORK_BUDGET = 4 << 20;

export interface EngineContext {
  readonly transport: Transport;
  readonly run: string;
  readonly epoch: number;
  readonly counters: HostCounters;
  report(report: Report): void;
  fail(error: unknown): void;
}

/** Everything that a host holds in one epoch: netlists, ROMs and batches. */
export class Engine implements Outlet {
  progress = 0;
  readonly batches = new Map<number, BatchRun>();
  private readonly context: EngineContext;
  private readonly arena = new Arena();
  private readonly slices = new Map<number, { readonly slice: Slice; readonly unsubscribe: (() => void)[] }>();
  private readonly roms = new Map<number, LoadedSlice>();
  private readonly encoder = new FrameEncoder();
  private readonly decoder = new FrameDecoder();
  private readonly header: FrameHeader;
  private lossy: LossyLinks | undefined;
  private resume: NodeJS.Immediate | undefined;
  /** From `performance.now()` to the coordinator's clock. */
  private clockShiftMs = 0;

  constructor(context: EngineContext) {
    this.context = context;
    this.header = { epoch: context.epoch, batch: 0, link: 0, step: 0, slots: 0, sentMs: 0, stampsPs: [] };
  }

  get busy(): boolean {
    return this.resume !== undefined || (this.lossy?.busy ?? false);
  }

  /** A command that repeats is ignored. So is one that builds on a lost one: the run then stalls. */
  handle(command: Exclude<Command, { type: "probe" | "release" }>): void {
    const { id } = command;
    this.progress++;
    if (command.type === "netlist" && !this.slices.has(id)) {
      const routes = command.slice.routes.filter((route) => route.subscribes);
      const unsubscribe = routes.map(({ link }) =>
        this.context.transport.subscribe(this.subject(id, link.name), this.onFrame),
      );
      this.slices.set(id, { slice: command.slice, unsubscribe });
      if (command.faults) this.lossy ??= new LossyLinks(this.context.transport, command.faults);
    } else if (command.type === "rom" && !this.roms.has(id)) {
      const slice = this.slices.get(command.netlist)?.slice;
      if (slice) this.roms.set(id, new LoadedSlice(this.arena, command.netlist, slice, command.roms));
    } else if (command.type === "batch" && !this.batches.has(id)) {
      const loaded = this.roms.get(command.rom);
      if (!loaded) return;
      this.clockShiftMs = machineClockOriginMs() + command.clockOffsetMs;
      this.batches.set(id, new BatchRun(command, loaded, this));
      // The broker gets this after our subscriptions, so it doubles as their flush.
      this.context.report({ type: "ready", batch: id });
    } else if (command.type === "advance") {
      const batch = this.batches.get(id);
      batch?.advance(command.untilStep);
      if (batch) this.drain(batch, performance.now());
    } else if (command.type === "drop") {
      this.drop(id);
    }
  }

  subject(netlist: number, link: string): string {
    return subjects.link(this.context.run, netlist, link);
  }

  publish(batch: number, queue: Queue, frame: Frame, slots: number): void {
    const { header } = this;
    const { counters, transport } = this.context;
    const startMs = performance.now();
    header.batch = batch;
    header.link = queue.route.link.id;
    header.step = frame.step;
    header.slots = slots;
    header.sentMs = startMs + this.clockShiftMs;
    header.stampsPs = frame.stampsPs;
    const data = this.encoder.encode(header, this.arena.bytes.subarray(frame.address, frame.address + frame.bytes));
    counters.codecMs += performance.now() - startMs;
    if (!this.lossy) transport.publish(queue.subject, data);
    if (this.lossy?.publish(queue.subject, data) ?? true) {
      counters.frames++;
      counters.bytes += data.length;
    }
    counters.computeMs -= performance.now() - startMs;
  }

  checkpoint(checkpoint: Checkpoint): void {
    this.context.report(checkpoint);
  }

  dispose(): void {
    clearImmediate(this.resume);
    this.lossy?.dispose();
    for (const id of [...this.batches.keys(), ...this.slices.keys()]) this.drop(id);
  }

  private drop(id: number): void {
    this.batches.get(id)?.dispose();
    this.roms.get(id)?.dispose();
    for (const unsubscribe of this.slices.get(id)?.unsubscribe ?? []) unsubscribe();
    for (const held of [this.batches, this.roms, this.slices]) held.delete(id);
  }

  private readonly onFrame = (data: Uint8Array): void => {
    const { counters, epoch } = this.context;
    const { header } = this.decoder;
    try {
      const startMs = performance.now();
      const planes = this.decoder.decode(data);
      const batch = planes && header.epoch === epoch ? this.batches.get(header.batch) : undefined;
      if (!planes || !batch?.receive(header, planes)) {
        counters.refusedFrames++;
        return;
      }
      this.progress++;
      recordHop(counters.hops, startMs + this.clockShiftMs - header.sentMs);
      const decodedMs = performance.now();
      counters.codecMs += decodedMs - startMs;
      this.drain(batch, decodedMs);
    } catch (error) {
      this.context.fail(error);
    }
  };

  private drain(batch: BatchRun, startMs: number): void {
    if (!batch.runnable) return;
    this.progress++;
    batch.drain(WORK_BUDGET);
    const elapsedMs = performance.now() - startMs;
    this.context.counters.computeMs += elapsedMs;
    if (batch.runnable) this.resume ??= setImmediate(this.drainAll);
  }

  private readonly drainAll = (): void => {
    this.resume = undefined;
    try {
      for (const batch of this.batches.values()) this.drain(batch, performance.now());
    } catch (error) {
      this.context.fail(error);
    }
  };
}
