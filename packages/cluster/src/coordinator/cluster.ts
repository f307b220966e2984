import { type BrokerEvent, ClusterError, Messenger, messageOf, type Transport } from "@systole/fabric";
import { blockShapeOf } from "@systole/machines";
import type { Footprint, Job, LoadedMachine, Machine } from "@systole/model";
import { InputError } from "@systole/rns";
import type { Order } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import { newId } from "../host/host.ts";
import { type EmbeddedBroker, readBrokerCounters } from "../launch/broker.ts";
import { brokerWords } from "../launch/child.ts";
import { ClerkThreads } from "../launch/clerk-threads.ts";
import { processorTimeUs } from "../launch/processors.ts";
import { prepareKernel } from "../native/prepare.ts";
import { type SignedReport, subjects } from "../protocol.ts";
import { Batch, type BatchOptions, type BatchResult, type Cargo, type OrderResult } from "./batch.ts";
import { checkFits, laneLimit, replicasFitting } from "./capacity.ts";
import { Checks, type Reference } from "./checks.ts";
import type { ClusterOptions, ClusterParts } from "./cluster-options.ts";
import { Edges } from "./edges.ts";
import { Formation } from "./formation.ts";
import { Post } from "./post.ts";
import { type Member, Roster } from "./roster.ts";
import { blocksOf, coresHere, planShape } from "./shape.ts";
import { type ClusterStatistics, hostStatistics } from "./statistics.ts";

/** The coordinator. It hands out blocks, batches and checks, and is never on the path of a frame. */
export class Cluster {
  readonly id = newId();
  readonly transport: Transport;
  readonly broker: EmbeddedBroker | undefined;
  private readonly options: ClusterOptions;
  private readonly messenger: Messenger;
  private readonly roster: Roster;
  private readonly post: Post;
  private readonly formation: Formation;
  private readonly checks: Checks;
  private readonly clerk: Clerk;
  private readonly edges: Edges;
  private readonly batches = new Set<Batch>();
  private readonly stop = new AbortController();
  private compiling: Promise<void> | undefined;
  private readonly blocksCompiled = new WeakMap<Machine, Promise<unknown> | undefined>();
  private sideBySide = 1;
  private failure: Error | undefined;
  private closing: Promise<void> | undefined;

  constructor({ transport, launcher, broker, clerk }: ClusterParts, options: ClusterOptions) {
    this.transport = transport;
    this.broker = broker;
    this.options = options;
    this.clerk = clerk ?? new ClerkThreads(coresHere());
    this.edges = new Edges(options.kernel ?? "wasm");
    this.messenger = new Messenger(transport);
    this.post = new Post(this.messenger, this.id);
    // Before the roster's subscription, so that a host that can greet can also report.
    this.messenger.listen<SignedReport>(subjects.coordinator(this.id), (report) => this.onReport(report));
    this.roster = new Roster({
      messenger: this.messenger,
      run: this.id,
      brokerName: transport.name,
      launcher,
      notify: (message) => options.notify?.(message),
      onLost: (member, how) => this.onLost(member, how),
    });
    const { post, roster, batches } = this;
    this.checks = new Checks({
      post,
      clerk: this.clerk,
      attach: options.attach,
      // The hosts that a lone replica leaves over were started for a larger machine, and have no cores of their own.
      candidates: () => (this.formation.shape.replicas > 1 ? roster.members.filter(({ status }) => status) : []),
      lastProbe: () => this.formation.watchdog.lastProbe,
    });
    this.formation = new Formation({
      ...{ transport, broker, options, post, roster, batches },
      checks: this.checks,
      echo: () => this.messenger.ping(subjects.echo(this.id)),
      fail: (error) => this.fail(error),
    });
    for (const subject of [subjects.allHosts(this.id), subjects.echo(this.id)])
      transport.subscribe(subject, () => this.formation.watchdog.onEcho());
    transport.watch((event) => this.onBroker(event));
  }

  /** How many replicas are at work, or were before the recovery that is under way. */
  get replicas(): number {
    return this.formation.strength;
  }

  /** How many hosts play `machine`, in all the replicas together. */
  hostsPlaying(machine: Machine): number {
    return this.formation.replicas.hostsPlaying(machine);
  }

  /**
   * Gets enough hosts for `machine`, and returns how many will play it. `batches` is how many the caller
   * has to run side by side, from which `auto` chooses the replicas. It holds until it is given again.
   */
  async prepare(machine: Machine, batches = this.sideBySide): Promise<number> {
    this.throwIfFailed();
    checkFits(machine, this.options);
    this.sideBySide = batches;
    const most = Math.min(batches, replicasFitting(machine, this.options));
    await Promise.all([
      this.formation.provide(planShape(blocksOf(machine), this.options, most), machine),
      this.compile(),
      this.compileBlock(machine),
    ]);
    this.throwIfFailed();
    return this.hostsPlaying(machine);
  }

  laneLimit(machine: Machine, footprint: Footprint): number {
    return laneLimit(machine.netlist(), footprint, this.post.terms.maxPayload);
  }

  /** Runs one batch to its end, through any recoveries. The caller bounds how many are in flight. */
  run(loaded: LoadedMachine, job: Job, options: BatchOptions = {}): Promise<BatchResult> {
    return this.play(loaded, { job, edges: this.edges }, options) as Promise<BatchResult>;
  }

  /** The same for a batch that a clerk makes and reads, so that its cases cost this thread nothing. */
  runOrder(loaded: LoadedMachine, order: Order, options: BatchOptions = {}): Promise<OrderResult> {
    return this.play(loaded, { order, clerk: this.clerk }, options) as Promise<OrderResult>;
  }

  /** Has the right answers to an order worked out, by somebody who is not among the `players` that computed it. */
  async reference(order: Order, players: readonly Member[]): Promise<Reference> {
    this.throwIfFailed();
    return this.checks.ask(order, players).catch((error) => {
      throw this.failure ?? error;
    });
  }

  /** Goes on without a host that was caught out, and never claims it again. `how` ends the sentence "host NAME …". */
  expel(member: Member, how: string): void {
    this.roster.ban(member, how);
  }

  /** The totals as of the hosts' last answers. */
  statistics(): ClusterStatistics {
    return {
      hosts: hostStatistics(this.roster),
      controlMessages: this.messenger.published,
      recoveries: [...this.formation.recoveries.entries],
      broker: null,
    };
  }

  /** The processor time that the embedded broker has taken; 0 where that is unknown. */
  get brokerTimeUs(): number {
    return processorTimeUs(this.broker?.pid);
  }

  /** Fresh totals, with the broker's own counters at the same moment. */
  async measure(): Promise<ClusterStatistics> {
    if (this.failure) return this.statistics();
    const monitorUrl = this.broker?.monitorUrl ?? this.options.monitorUrl;
    return this.formation.watchdog.whileStill(async () => ({
      ...this.statistics(),
      broker: monitorUrl ? await readBrokerCounters(monitorUrl) : null,
    }));
  }

  /** Rejects the batches in flight with `reason`, and leaves no process or thread behind. */
  close(reason: Error = new ClusterError("The cluster was closed; open another.")): Promise<void> {
    this.closing ??= (async () => {
      if (this.options.attach) this.post.broadcast({ type: "release" });
      const stopping = this.clerk.stop(true);
      this.fail(reason);
      await Promise.all([this.compiling, this.roster.close(), this.transport.close(), stopping]);
      await this.broker?.close();
    })();
    return this.closing;
  }

  private async play(loaded: LoadedMachine, cargo: Cargo, options: BatchOptions): Promise<BatchResult | OrderResult> {
    await this.prepare(loaded.machine);
    const { replicas, recoveries } = this.formation;
    const batch = new Batch(loaded, cargo, options);
    const faults = recoveries.entries.length;
    this.batches.add(batch);
    try {
      replicas.place(batch);
      const result = await batch.result;
      if (faults === recoveries.entries.length) recoveries.onCalmBatch();
      return result;
    } finally {
      this.batches.delete(batch);
      replicas.remove(batch);
    }
  }

  /** While the hosts start. Those on other computers have compiled for themselves. */
  private compile(): Promise<void> {
    const { kernel = "wasm", attach, notify } = this.options;
    const choice = attach && kernel === "native" ? "auto" : kernel;
    this.compiling ??= prepareKernel(choice, notify, this.stop.signal).catch((error) => this.fail(error));
    return this.compiling;
  }

  private compileBlock(machine: Machine): Promise<unknown> | undefined {
    const { own, attach } = this.options;
    if (own?.rtl && !attach && !this.blocksCompiled.has(machine)) {
      const compiled = own.rtl.simulator(blockShapeOf(machine.description, "--block-rtl"), this.stop.signal);
      this.blocksCompiled.set(
        machine,
        compiled.catch((error) => this.fail(error)),
      );
    }
    return this.blocksCompiled.get(machine);
  }

  private onReport(report: SignedReport): void {
    if (this.failure) return;
    const member = this.roster.find(report.host);
    if (!member) {
      // One that was given up on has woken. Releasing it lets the run claim it afresh.
      const given = this.roster.former.find(({ id }) => id === report.host);
      if (given && !this.formation.gathering) this.post.send(given, { type: "release" });
      return;
    }
    member.silentMs = 0;
    member.doubtful = false;
    try {
      this.act(member, report);
    } catch (error) {
      this.fail(new ClusterError(`Host ${member.name} sent a report that makes no sense (${messageOf(error)}).`));
    }
  }

  private act(member: Member, report: SignedReport): void {
    const { replicas, watchdog, recoveries } = this.formation;
    if (report.type === "leaving") this.roster.remove(member, "was stopped");
    else if (report.type === "failed") this.onFailed(member, report.message, report.badInput);
    else if (report.type === "checked") this.checks.onReport(member, report);
    else if (report.type === "status") {
      this.checks.onStatus(member, report);
      watchdog.onStatus(member, report);
    } else {
      const replica = replicas.of(member);
      if (replica?.epoch !== report.epoch) return;
      const batch = [...replica.batches].find(({ attempt }) => attempt?.id === report.batch);
      replica.activity++;
      if (report.type === "ready") batch?.onReady(member, report);
      else if (report.type === "blockFault") {
        const error = batch?.options.blame?.(report.fault);
        if (error) this.fail(error);
      } else if (batch?.onCheckpoint(member, report)) recoveries.fruitless = 0;
    }
  }

  private onBroker(event: BrokerEvent): void {
    if (event.type === "refused") this.fail(new ClusterError(event.message));
    else if (event.type === "retiring") this.options.notify?.(event.message);
  }

  private onLost(member: Member, how: string): void {
    const refusal = brokerWords(how);
    if (refusal) this.onFailed(member, refusal, false);
    else this.formation.onLost(member, how);
  }

  private onFailed(member: Member, message: string, badInput: boolean): void {
    this.fail(badInput ? new InputError(message) : new ClusterError(`Host ${member.name} failed: ${message}`));
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.stop.abort();
    this.formation.stop();
    this.roster.stop();
    this.checks.fail(this.failure);
    for (const batch of this.batches) batch.reject(this.failure);
    void this.clerk.stop(false);
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure;
  }
}
