import { KERNEL_NAMES, type KernelName, planeBytes } from "@systole/kernel";
import { type Job, type LoadedMachine, linkWords, type Machine, stepShape } from "@systole/model";
import { invariant } from "@systole/rns";
import type {
  BatchOutline,
  BitFlip,
  Checkpoint,
  LinkEvent,
  Order,
  Ready,
  StageEvent,
  State,
  Tap,
} from "../data-messages.ts";
import type { Clerk, MadeBatch } from "../errands.ts";
import type { BlockFault } from "../own-block/block-rtl.ts";
import { partOfSet } from "../packed-roms.ts";
import type { BatchRoms, Deployment, Mailer } from "./deployments.ts";
import type { Edges } from "./edges.ts";
import type { Member } from "./roster.ts";

/** Tapped events of consecutive steps, in no particular order. */
export interface TapEvents {
  readonly links: readonly LinkEvent[];
  readonly stages: readonly StageEvent[];
}

export interface BatchOptions {
  /** For a job: each lane's own modulus, on the same machine. Left out, all have that of the batch. */
  readonly loads?: readonly LoadedMachine[] | undefined;
  /** For an order: its ROMs serve no other batch, so its clerk makes them too. Its lanes may then differ in modulus. */
  readonly ownRoms?: boolean | undefined;
  /** 1 if left out. */
  readonly inFlight?: number | undefined;
  /** For a job, and not for an order. */
  readonly tap?: Tap | undefined;
  /** Gets each step's events once, earlier steps first. The hosts wait for it. */
  readonly onTap?: ((events: TapEvents) => void | Promise<void>) | undefined;
  readonly flip?: BitFlip | undefined;
  /** Puts into words what a user's Verilog block did wrong in this batch. That ends the run. */
  readonly blame?: ((fault: BlockFault) => Error) | undefined;
  /** The share of the batch's steps that is done, and the multiplications in all of them. */
  readonly onProgress?: ((share: number, multiplications: number) => void) | undefined;
  /** Gets the name of each block's host whenever the batch starts on the first replica, as after a recovery. */
  readonly onPlaced?: ((placement: readonly string[]) => void) | undefined;
}

/** How a batch went. */
export interface Played {
  /** The chip time at which each step had its result, from the stamps on the frames. */
  readonly resultPs: Float64Array;
  /** The name of the host that played each block. */
  readonly placement: readonly string[];
  /** The slowest that any host ran. */
  readonly kernel: KernelName;
  /** The longest latency of a block that a user's Verilog played. */
  readonly rtlCycles?: number | undefined;
  /** Every host whose registers went into the answers, before and after any recovery. */
  readonly players: readonly Member[];
}

export interface BatchResult extends Played {
  /** For each lane, the program's outputs reduced mod M. */
  readonly outputs: readonly (readonly bigint[])[];
}

export interface OrderResult extends Played {
  readonly outline: BatchOutline;
  /** As a clerk wrote them. */
  readonly answers: Uint8Array;
}

/** A job, whose numbers the coordinator converts itself; or an order, of which a clerk makes one. */
export type Cargo = { readonly job: Job; readonly edges: Edges } | { readonly order: Order; readonly clerk: Clerk };

// Hosts may run this many checkpoints ahead, so that they never wait for the coordinator.
const CHECKPOINTS_AHEAD = 2;
const TAP_BYTES_PER_CHECKPOINT = 8e6;
const EVENT_BYTES = 150;
const MOST_STEPS = 2 ** 26;

/** One start of a batch on a replica. A recovery abandons it for another. */
interface Attempt {
  readonly id: number;
  readonly mailer: Mailer;
  readonly deployment: Deployment;
  readonly checkpointSteps: number;
  readonly unready: Set<Member>;
  readonly parts: Map<number, Map<Member, Checkpoint>>;
}

export function slowerKernel(a: KernelName, b: KernelName): KernelName {
  return KERNEL_NAMES.indexOf(a) > KERNEL_NAMES.indexOf(b) ? a : b;
}

function placementOf({ hostOfBlock, hosts }: Deployment): string[] {
  return hostOfBlock.map((host) => hosts[host].name);
}

function pick<T>(from: ReadonlyMap<number, T>, keys: readonly number[]): [number, T][] {
  return [...new Set(keys)].flatMap((key) => (from.has(key) ? [[key, from.get(key) as T]] : []));
}

/** The coordinator's side of one batch: its last whole checkpoint, and the parts of later ones. */
export class Batch {
  readonly machine: Machine;
  readonly load: BatchRoms;
  /** A `BatchResult` for a job, and an `OrderResult` for an order. */
  readonly result: Promise<BatchResult | OrderResult>;
  attempt: Attempt | undefined;
  reject: (error: unknown) => void = () => {};
  private resolve: (result: BatchResult | OrderResult) => void = () => {};
  private readonly cargo: Cargo;
  readonly options: BatchOptions;
  private rtlCycles: number | undefined;
  private readonly loads: readonly LoadedMachine[];
  private readonly players = new Set<Member>();
  /** Missing while only a host has made the order, or nobody has. */
  private made: MadeBatch | undefined;
  private making: Promise<void> | undefined;
  private outline: BatchOutline | undefined;
  private resultPs = new Float64Array();
  private kernel: KernelName = KERNEL_NAMES[0];
  /** Missing before the first. */
  private checkpoint: State | undefined;
  /** Steps whose taps have been taken. */
  private collected = 0;
  private collecting: Promise<void> = Promise.resolve();

  constructor(loaded: LoadedMachine, cargo: Cargo, options: BatchOptions) {
    this.machine = loaded.machine;
    this.cargo = cargo;
    this.options = options;
    this.loads = options.loads ?? new Array<LoadedMachine>("job" in cargo ? cargo.job.lanes : 1).fill(loaded);
    const { machine, loads: lanes } = this;
    if (options.ownRoms) this.load = { machine };
    else this.load = lanes.every((own) => own === loaded) ? loaded : { machine, lanes };
    if ("job" in cargo) {
      const { program, lanes, multiplications } = cargo.job;
      this.made = { program, lanes, state: cargo.edges.initialState(this.loads, cargo.job) };
      this.learn({ steps: program.schedule.length, multiplications, slowestLane: 0 });
    }
    this.result = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  /** Whether the hosts have more to do. */
  get unfinished(): boolean {
    return this.step < this.steps;
  }

  /** Whether it is the coordinator's own side that holds the batch up: its clerk, or `onTap`. */
  get heldUp(): boolean {
    return this.collected < this.step || (this.making !== undefined && !this.made);
  }

  /** Whether its hosts had gone beyond the last checkpoint when they last answered. */
  get begun(): boolean {
    return this.reached > this.step;
  }

  /** `shown` says whether this is the replica that pictures of the run are about. */
  start(mailer: Mailer, deployment: Deployment, rom: number, wantedSteps: number, shown: boolean): void {
    const { cargo, options } = this;
    const { hosts, cut, id: netlist } = deployment;
    const id = mailer.nextId();
    const checkpointSteps = Math.min(wantedSteps, this.steps, this.tapSteps());
    const attempt = { id, mailer, deployment, checkpointSteps, unready: new Set(hosts), parts: new Map() };
    this.attempt = attempt;
    if (shown) options.onPlaced?.(placementOf(deployment));
    const common = { id, rom, checkpointSteps, inFlight: options.inFlight ?? 1, tap: options.tap, flip: options.flip };
    const sendParts = ({ program, lanes, state: first, roms }: MadeBatch): void => {
      const state = this.checkpoint ?? first;
      const [banks, clocks] = [new Map(state.banks), new Map(state.clocks)];
      for (const [i, host] of hosts.entries()) {
        const [ownBanks, ids] = [deployment.slices[i].components.map(({ bank }) => bank), cut.components[i]];
        if (roms) mailer.send(host, { type: "rom", id: rom, netlist, ...partOfSet(roms, ids) });
        const own = { step: state.step, banks: pick(banks, ownBanks), clocks: pick(clocks, ids) };
        mailer.send(host, { type: "batch", ...common, program, lanes, state: own, clockOffsetMs: host.clockOffsetMs });
      }
    };
    if (this.made) sendParts(this.made);
    else if ("order" in cargo && hosts.length === 1) {
      const [{ clockOffsetMs }] = hosts;
      const romFor = options.ownRoms ? { netlist, components: cut.components[0] } : undefined;
      const { order } = cargo;
      mailer.send(hosts[0], { type: "order", ...common, order, romFor, state: this.checkpoint, clockOffsetMs });
    } else if ("order" in cargo) {
      // The hosts of a split array move in step, so all would wait for the one that made the batch.
      this.making ??= cargo.clerk
        .do({ kind: "make", order: cargo.order, roms: options.ownRoms === true })
        .then(({ outline, ...made }) => {
          this.learn(outline);
          this.made = made;
        });
      this.making.then(() => this.attempt === attempt && sendParts(this.made as MadeBatch)).catch(this.reject);
    }
  }

  /** Takes it off its hosts. */
  abandon(): void {
    if (this.unfinished) this.attempt?.mailer.broadcast({ type: "drop", id: this.attempt.id });
    this.attempt = undefined;
  }

  /** No host may publish until every reader's subscriptions are live. */
  onReady(member: Member, { kernel, outline }: Ready): void {
    this.kernel = slowerKernel(this.kernel, kernel);
    if (!this.outline) this.learn(outline as BatchOutline);
    if (this.attempt?.unready.delete(member)) this.advance();
  }

  /** True if this part completed a checkpoint. */
  onCheckpoint(member: Member, part: Checkpoint): boolean {
    const { attempt, step: before } = this;
    if (!attempt?.deployment.hosts.includes(member) || part.state.step <= before) return false;
    attempt.parts.set(part.state.step, (attempt.parts.get(part.state.step) ?? new Map()).set(member, part));
    while (this.unfinished) {
      const step = Math.min(this.steps, this.step + attempt.checkpointSteps);
      const parts = attempt.parts.get(step);
      if (parts?.size !== attempt.deployment.hosts.length) break;
      attempt.parts.delete(step);
      this.commit(step, [...parts.values()], attempt);
    }
    return this.step > before;
  }

  reportProgress(): void {
    this.options.onProgress?.(Math.max(this.reached, this.step) / this.steps, this.outline?.multiplications ?? 0);
  }

  /** That of the last whole checkpoint. */
  private get step(): number {
    return this.checkpoint?.step ?? 0;
  }

  private get steps(): number {
    return this.outline?.steps ?? Number.POSITIVE_INFINITY;
  }

  /** The step that all of its hosts had reached when they last answered. */
  private get reached(): number {
    const { attempt } = this;
    const stepOf = (host: Member): number => host.status?.steps.find(([batch]) => batch === attempt?.id)?.[1] ?? 0;
    return attempt ? Math.min(...attempt.deployment.hosts.map(stepOf)) : 0;
  }

  private learn(outline: BatchOutline): void {
    const { steps, multiplications } = outline;
    const sane = Number.isInteger(steps) && steps > 0 && steps < MOST_STEPS && Number.isSafeInteger(multiplications);
    invariant(sane, "a batch has steps");
    if (this.outline?.steps !== steps) this.resultPs = new Float64Array(steps);
    this.outline = outline;
  }

  private commit(step: number, parts: readonly Checkpoint[], { id, mailer, deployment }: Attempt): void {
    for (const { resultPs, rtlCycles } of parts) {
      if (typeof rtlCycles === "number") this.rtlCycles = Math.max(this.rtlCycles ?? 0, rtlCycles);
      for (const [i, ps] of resultPs.entries())
        this.resultPs[this.step + i] = Math.max(this.resultPs[this.step + i], ps);
    }
    const state = {
      step,
      banks: parts.flatMap((part) => part.state.banks),
      clocks: parts.flatMap((part) => part.state.clocks),
    };
    const events = { links: parts.flatMap((part) => part.links), stages: parts.flatMap((part) => part.stages) };
    this.checkpoint = state;
    for (const host of deployment.hosts) this.players.add(host);
    if (!this.unfinished) mailer.broadcast({ type: "drop", id });
    this.collecting = this.collecting.then(async () => {
      if (events.links.length + events.stages.length > 0) await this.options.onTap?.(events);
      this.collected = step;
      if (step < this.steps) this.advance();
      else this.resolve(await this.finish(state, deployment, parts[0].answers));
    });
    this.collecting.catch(this.reject);
  }

  /** `read` are the answers, if the host that made the batch has read them too. */
  private async finish(state: State, deployment: Deployment, read?: Uint8Array): Promise<BatchResult | OrderResult> {
    const { cargo, resultPs, kernel, rtlCycles } = this;
    const played = { resultPs, kernel, rtlCycles, placement: placementOf(deployment), players: [...this.players] };
    if ("job" in cargo) return { ...played, outputs: cargo.edges.readOutputs(this.loads, cargo.job, state) };
    const answers =
      read instanceof Uint8Array ? read : await cargo.clerk.do({ kind: "read", order: cargo.order, state });
    return { ...played, answers, outline: this.outline as BatchOutline };
  }

  private advance(): void {
    const { attempt } = this;
    if (!attempt || attempt.unready.size > 0 || !this.unfinished) return;
    const untilStep = this.collected + CHECKPOINTS_AHEAD * attempt.checkpointSteps;
    attempt.mailer.broadcast({ type: "advance", id: attempt.id, untilStep });
  }

  /** The most steps whose taps fit one checkpoint. */
  private tapSteps(): number {
    const { tap } = this.options;
    if (!tap || !this.made) return this.steps;
    const { program, lanes } = this.made;
    const { links, wordBytes, ways } = this.machine.netlist();
    const stride = planeBytes(Math.min(tap.lanes, lanes), wordBytes);
    const slots = program.bodies.reduce((most, body) => Math.max(most, stepShape(body, ways).slots), 1);
    const tapped = tap.links?.map((id) => links[id]) ?? links;
    const stepBytes =
      slots * (tap.positions ?? 1) * tapped.reduce((sum, link) => sum + linkWords(link) * stride + EVENT_BYTES, 1);
    const fitting = Math.max(1, Math.floor(TAP_BYTES_PER_CHECKPOINT / stepBytes));
    return tap.toStep - tap.fromStep <= fitting ? this.steps : fitting;
  }
}
