// A discrete-event simulation of hosts, their brokers and the network between them, over a few steps.
import type { HostPlan, StepPlan } from "@systole/cluster";
import { invariant } from "@systole/rns";
import { Agenda } from "./agenda.ts";
import { Brokers, type Inbox } from "./brokers.ts";
import { Computer } from "./computer.ts";
import { type Costs, type Frame, halfWake, take } from "./costs.ts";
import { computerOf, type Seats } from "./seats.ts";

export interface ForecastLoad {
  readonly plan: StepPlan;
  readonly batches: number;
  /** What a segment's `work` of 1 takes. */
  readonly workUs: number;
  readonly headerBytes: number;
  readonly wordBytes: number;
  /** For which hosts hold each frame back. */
  readonly delayUs: number;
}

/** For one step of every batch. */
export interface Replayed {
  readonly stepUs: number;
  /** Of the busiest host, and the part of that which is arithmetic. */
  readonly hostUs: number;
  readonly arithmeticUs: number;
  /** A broker's busiest socket, the busiest computer's mean core, and the busiest network port. */
  readonly connectionUs: number;
  readonly coreUs: number;
  readonly portUs: number;
  /** What that computer's broker takes of its mean core. */
  readonly brokerCoreUs: number;
  /** What it takes of all of them. */
  readonly brokerUs: number;
}

// These follow the engine and the transport: what a host computes for one batch before its frames
// leave, and how much it reads from its socket or writes to it at once.
const SENDING_US = 240;
const HOST_READ_BYTES = 1 << 18;
const HOST_WRITE_BYTES = 1 << 18;
/** The subject, and the rest of NATS's line before each frame. */
const LINE_BYTES = 55;

interface World {
  readonly agenda: Agenda;
  readonly load: ForecastLoad;
  readonly costs: Costs;
  readonly steps: number;
  readonly brokers: Brokers;
}

interface Progress {
  step: number;
  /** Empty between two steps. */
  waits: number[];
  left: number;
  readonly ready: number[];
  early: Frame[];
}

class SimulatedHost implements Inbox {
  readonly computer: Computer;
  readonly connection: Inbox;
  readonly inbox: Frame[] = [];
  awake = false;
  busyUs = 0;
  arithmeticUs = 0;
  doneUs = 0;
  readonly batches: readonly Progress[];
  private readonly world: World;
  private readonly plan: HostPlan;
  // The burst under way.
  private us = 0;
  private pace = 1;
  private outbox: Frame[] = [];
  private outboxBytes = 0;

  constructor(world: World, plan: HostPlan, computer: Computer) {
    this.world = world;
    this.plan = plan;
    this.computer = computer;
    this.connection = world.brokers.connect(computer);
    this.batches = Array.from({ length: world.load.batches }, () => ({
      step: 0,
      waits: [],
      left: 0,
      ready: [],
      early: [],
    }));
  }

  hasWork(): boolean {
    return this.inbox.length > 0 || this.batches.some((batch) => this.runnable(batch));
  }

  burst(pace: number): number {
    const { wakeUs, frameUs, byteUs } = this.world.costs.host;
    this.pace = pace;
    const read = take(this.inbox, HOST_READ_BYTES);
    this.us = halfWake(wakeUs, read.length, this.world.costs);
    for (const frame of read) {
      this.us += frameUs + frame.bytes * byteUs;
      const batch = this.batches[frame.batch];
      if (batch.left === 0 || frame.step !== batch.step) batch.early.push(frame);
      else if (this.announce(batch, frame)) this.fire(frame.batch);
    }
    const before = this.arithmeticUs;
    for (const [number, batch] of this.batches.entries()) {
      if (this.arithmeticUs - before > SENDING_US) break;
      while (this.runnable(batch)) this.fire(number);
    }
    this.flush();
    this.doneUs = this.world.agenda.nowUs + this.us * pace;
    return this.us * pace;
  }

  private runnable({ left, step, ready }: Progress): boolean {
    return left === 0 ? step < this.world.steps : ready.length > 0;
  }

  /** True if the frame fires a segment at once. */
  private announce(batch: Progress, { link }: Frame): boolean {
    const readers = this.plan.readers.get(link) ?? [];
    for (const reader of readers) if (--batch.waits[reader] === 0) batch.ready.push(reader);
    return readers.length === 1 && batch.waits[readers[0]] === 0 && this.plan.segments[readers[0]].prompt;
  }

  private fire(number: number): void {
    const { load, costs } = this.world;
    const { segments } = this.plan;
    const batch = this.batches[number];
    if (batch.left === 0) {
      const { early } = batch;
      Object.assign(batch, { waits: segments.map(({ waits }) => waits), left: segments.length, early: [] });
      batch.ready.push(0);
      for (const frame of early) frame.step === batch.step ? this.announce(batch, frame) : batch.early.push(frame);
    }
    const { work, outbound, followers } = segments[batch.ready.pop() as number];
    this.arithmeticUs += work * load.workUs * this.pace;
    for (const link of outbound) {
      const bytes = LINE_BYTES + load.headerBytes + load.plan.words[link] * load.wordBytes;
      this.us += (work * load.workUs) / outbound.length + costs.host.frameUs + bytes * costs.host.byteUs;
      this.outbox.push({ link, batch: number, step: batch.step, bytes });
      this.outboxBytes += bytes;
      if (this.outboxBytes >= HOST_WRITE_BYTES) this.flush();
    }
    if (outbound.length === 0) this.us += work * load.workUs;
    for (const follower of followers) if (--batch.waits[follower] === 0) batch.ready.push(follower);
    if (--batch.left === 0) batch.step++;
  }

  private flush(): void {
    if (this.outbox.length === 0) return;
    const { agenda, costs, load, brokers } = this.world;
    this.us += halfWake(costs.host.wakeUs, this.outbox.length, costs);
    brokers.carry(this.outbox, agenda.nowUs + this.us * this.pace + load.delayUs, this.computer, this.connection);
    this.outbox = [];
    this.outboxBytes = 0;
  }
}

/** One replica's steps. `seats` says where its hosts are, and how much of those computers is theirs. */
export function replay(load: ForecastLoad, costs: Costs, seats: Seats, steps: number): Replayed {
  const agenda = new Agenda();
  const computers = Array.from({ length: seats.computers }, () => new Computer(agenda, seats, costs.crowding));
  const hosts: SimulatedHost[] = [];
  const readersOf = (link: number): Inbox[] => load.plan.subscribers[link].map((host) => hosts[host]);
  const readers: Inbox[][] = [];
  const brokers = new Brokers({
    ...{ agenda, costs, latencyUs: seats.latencyUs },
    readers: (link) => (readers[link] ??= readersOf(link)),
  });
  const world = { agenda, load, costs, steps, brokers };
  for (const [i, plan] of load.plan.hosts.entries())
    hosts.push(new SimulatedHost(world, plan, computers[computerOf(i, seats)]));
  for (const host of hosts) host.computer.wake(host);
  agenda.run();
  invariant(
    hosts.every(({ batches }) => batches.every(({ step }) => step === steps)),
    "a replay takes every step",
  );
  const most = <T>(all: readonly T[], us: (one: T) => number): number =>
    all.reduce((longest, one) => Math.max(longest, us(one)), 0) / steps;
  const busiest = hosts.reduce((a, b) => (b.busyUs > a.busyUs ? b : a));
  const fullest = computers.reduce((a, b) => (b.busyUs > a.busyUs ? b : a));
  const itsBroker = brokers.threads.filter(({ computer }) => computer === fullest);
  const brokerUs = itsBroker.reduce((sum, { busyUs }) => sum + busyUs, 0) / steps;
  return {
    stepUs: most(hosts, ({ doneUs }) => doneUs),
    hostUs: busiest.busyUs / steps,
    arithmeticUs: busiest.arithmeticUs / steps,
    connectionUs: most(brokers.threads, ({ busyUs }) => busyUs),
    coreUs: fullest.busyUs / fullest.places / steps,
    brokerCoreUs: brokerUs / fullest.places,
    brokerUs,
    portUs: most(computers, ({ inbound, outbound }) => Math.max(inbound.busyUs, outbound.busyUs)),
  };
}
