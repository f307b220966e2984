import {
  createHeader,
  decodeHeader,
  encodeFrame,
  type FrameHeader,
  frameHeaderBytes,
  type Transport,
} from "@systole/fabric";
import { Arena, createPlayer, type Player } from "@systole/kernel";
import { InputError, invariant } from "@systole/rns";
import type {
  BatchCommand,
  Checkpoint,
  DataCommand,
  DataReport,
  HostCounters,
  KernelChoice,
  NetlistCommand,
} from "../data-messages.ts";
import { machineClockOriginMs, recordHop } from "../hop-latency.ts";
import { cachedKernel } from "../native/addon.ts";
import type { BlockFault, BlockRtl } from "../own-block/block-rtl.ts";
import { PlayedBlocks } from "../own-block/played-blocks.ts";
import { subjects } from "../protocol.ts";
import { BatchRun, type BatchWiring, type Outlet } from "./batch-run.ts";
import { LoadedSlice } from "./loaded-slice.ts";
import { LossyLinks, type Sender } from "./lossy-links.ts";
import { HostSchedule } from "./schedule.ts";
import { Workspace } from "./workspace.ts";

// Work between two turns of the event loop, in bytes of planes: a millisecond or two.
// Counting work instead of time keeps a seeded run repeatable.
const WORK_BUDGET = 32 << 20;

// After this much work, the frames so far leave before the next batch computes. That is about ten times the
// cost of a write to the socket, and of the wake-ups that it causes in the broker and in other hosts.
const SENDING_WORK = 1 << 22;
// Workspaces kept for later batches, which then need not compile their tapes.
const IDLE_WORKSPACES = 4;
const RESOLVED = Promise.resolve();

// Reading the clock costs as much as a small frame, so after the first few, only some are timed.
// The interval is a prime, so that links take turns.
const TIMED_FIRST = 256;
const TIMED_EVERY = 61;

/** How many frames this one's time stands for. */
function timingWeight(frame: number): number {
  if (frame < TIMED_FIRST) return 1;
  return frame % TIMED_EVERY === 0 ? TIMED_EVERY : 0;
}

export interface EngineContext {
  readonly transport: Transport;
  readonly run: string;
  readonly epoch: number;
  readonly counters: HostCounters;
  /** The host's own choice, which overrides the run's. */
  readonly kernel?: KernelChoice | undefined;
  readonly rtl?: BlockRtl | undefined;
  report(report: DataReport): void;
  blame(batch: number, fault: BlockFault): void;
  fail(error: unknown): void;
}

interface WiredSlice extends BatchWiring {
  readonly schedule: HostSchedule;
  readonly unsubscribe: readonly (() => void)[];
}

/** Everything that a host holds in one epoch: netlists, ROMs and batches. */
export class Engine implements Outlet {
  progress = 0;
  readonly header: FrameHeader;
  readonly batches = new Map<number, BatchRun>();
  private readonly context: EngineContext;
  private readonly arena = new Arena();
  private readonly slices = new Map<number, WiredSlice>();
  private readonly roms = new Map<number, LoadedSlice>();
  private readonly arrived = createHeader();
  private idle: Workspace[] = [];
  private received = 0;
  private awake = false;
  private lossy: LossyLinks | undefined;
  private resume: NodeJS.Immediate | undefined;
  /** From `performance.now()` to the coordinator's clock. */
  private clockShiftMs = 0;

  constructor(context: EngineContext) {
    this.context = context;
    this.header = createHeader(context.epoch);
  }

  get busy(): boolean {
    const simulating = [...this.batches.values()].some((batch) => batch.simulating);
    return this.awake || this.resume !== undefined || simulating || (this.lossy?.busy ?? false);
  }

  /** A command that repeats is ignored. So is one that builds on a lost one: the run then stalls. */
  handle(command: DataCommand): void {
    const { id } = command;
    this.progress++;
    if (command.type === "netlist" && !this.slices.has(id)) {
      if (command.faults) this.lossy ??= new LossyLinks(this.context.transport, command.faults);
      this.slices.set(id, this.wire(command));
    } else if (command.type === "rom" && !this.roms.has(id)) {
      const wired = this.slices.get(command.netlist);
      if (wired) this.roms.set(id, new LoadedSlice(this.arena, wired.schedule, command, wired.own !== undefined));
    } else if (command.type === "batch" && !this.batches.has(id)) {
      this.start(command);
    } else if (command.type === "advance") {
      this.batches.get(id)?.advance(command.untilStep);
      this.wake();
    } else if (command.type === "drop") {
      this.drop(id);
    }
  }

  publish(send: Sender, planes: Uint8Array): void {
    const { header } = this;
    const { counters } = this.context;
    const length = frameHeaderBytes(header.stamps) + planes.length;
    const room = send(length);
    if (room === undefined) return;
    const weight = timingWeight(counters.frames++);
    const startMs = weight && performance.now();
    counters.bytes += length;
    header.sentMs = weight && startMs + this.clockShiftMs;
    encodeFrame(room, header, planes);
    if (weight === 0) return;
    const encodeMs = weight * (performance.now() - startMs);
    counters.codecMs += encodeMs;
    counters.computeMs -= encodeMs;
  }

  checkpoint(checkpoint: Checkpoint): void {
    this.context.report(checkpoint);
  }

  afterSimulation(batch: number, fault: Promise<BlockFault | undefined>): void {
    fault.then(
      (found) => (found ? this.context.blame(batch, found) : this.wake()),
      (error) => this.batches.has(batch) && this.context.fail(error),
    );
  }

  dispose(): void {
    clearImmediate(this.resume);
    this.lossy?.dispose();
    for (const id of [...this.batches.keys(), ...this.slices.keys()]) this.drop(id);
  }

  private playerFor({ slice, kernel }: NetlistCommand): Player {
    const own = this.context.kernel ?? "auto";
    const choice = own === "auto" ? kernel : own;
    const native = choice === "wasm" ? undefined : cachedKernel();
    if (choice === "native" && !native) {
      throw new InputError(
        "A host has no native kernel; install a C compiler there and start it again, or use --kernel auto.",
      );
    }
    return createPlayer(this.arena, slice.wordBytes, native);
  }

  private wire(command: NetlistCommand): WiredSlice {
    const { run, transport } = this.context;
    const [schedule, player] = [new HostSchedule(command.slice), this.playerFor(command)];
    const unsubscribe: (() => void)[] = [];
    const senders = schedule.routes.map(({ link, publishes, subscribes, crossings }, index) => {
      const subject = subjects.link(run, command.id, link.name);
      if (subscribes) unsubscribe.push(transport.subscribe(subject, (data) => this.onFrame(schedule, index, data)));
      return publishes ? this.counted((this.lossy ?? transport).outbox(subject), crossings) : undefined;
    });
    if (!command.own) return { schedule, player, senders, unsubscribe };
    invariant(this.context.rtl, "a host is asked to play Verilog only if it has some");
    const own = new PlayedBlocks(this.context.rtl, command.own, schedule.timetable);
    return { schedule, player, senders, own, unsubscribe: [...unsubscribe, () => own.close()] };
  }

  private counted(send: Sender, crossings: number): Sender {
    if (!crossings) return send;
    return (length) => {
      const room = send(length);
      if (room) this.context.counters.crossingBytes += crossings * length;
      return room;
    };
  }

  private start(command: BatchCommand): void {
    const { id } = command;
    const loaded = this.roms.get(command.rom);
    const wired = loaded && this.slices.get(loaded.netlist);
    if (!loaded || !wired) return;
    this.clockShiftMs = machineClockOriginMs() + command.clockOffsetMs;
    const key = Workspace.keyOf(command);
    const at = this.idle.findIndex((idle) => idle.loaded === loaded && idle.key === key);
    const workspace = at < 0 ? new Workspace(loaded, command, key) : this.idle.splice(at, 1)[0];
    this.batches.set(id, new BatchRun(command, workspace, wired, this));
    // The broker gets this after our subscriptions, so it doubles as their flush.
    this.context.report({ type: "ready", batch: id, kernel: wired.player.name });
  }

  private drop(id: number): void {
    const [batch, loaded] = [this.batches.get(id), this.roms.get(id)];
    batch?.dispose();
    loaded?.dispose();
    if (batch) this.idle.unshift(batch.workspace);
    const kept = this.idle.filter((idle) => idle.loaded !== loaded).slice(0, IDLE_WORKSPACES);
    for (const idle of this.idle) if (!kept.includes(idle)) idle.dispose();
    this.idle = kept;
    for (const unsubscribe of this.slices.get(id)?.unsubscribe ?? []) unsubscribe();
    for (const held of [this.batches, this.roms, this.slices]) held.delete(id);
  }

  private onFrame(schedule: HostSchedule, link: number, data: Uint8Array): void {
    const { counters, epoch } = this.context;
    const header = this.arrived;
    const weight = timingWeight(this.received++);
    const startMs = weight && performance.now();
    try {
      const batch = decodeHeader(data, header) && header.epoch === epoch ? this.batches.get(header.batch) : undefined;
      const decodedMs = weight && performance.now();
      const hopMs = header.sentMs && performance.now() + this.clockShiftMs - header.sentMs;
      if (batch?.schedule !== schedule || header.link !== schedule.ids[link] || !batch.receive(link, header, data)) {
        counters.refusedFrames++;
        return;
      }
      this.progress++;
      if (header.sentMs !== 0) recordHop(counters.hops, hopMs);
      if (batch.runnable) this.wake();
      if (weight === 0) return;
      counters.codecMs += weight * (decodedMs - startMs);
      counters.computeMs += weight * (performance.now() - decodedMs);
    } catch (error) {
      this.context.fail(error);
    }
  }

  /** What a frame could not fire at once waits until those of its socket read are all in. */
  private wake(): void {
    if (this.awake) return;
    this.awake = true;
    void RESOLVED.then(this.drain);
  }

  private readonly drain = (): void => {
    const startMs = performance.now();
    clearImmediate(this.resume);
    this.resume = undefined;
    this.awake = false;
    try {
      let work = 0;
      for (const batch of this.batches.values()) {
        if (!batch.runnable) continue;
        this.progress++;
        if (work < SENDING_WORK) work += batch.drain(WORK_BUDGET);
        if (batch.runnable) this.resume ??= setImmediate(this.drain);
      }
    } catch (error) {
      this.context.fail(error);
    }
    this.context.counters.computeMs += performance.now() - startMs;
  };
}
