import type { Machine } from "@systole/model";
import type { Batch } from "./batch.ts";
import type { RunWiring } from "./deployments.ts";
import { Partitions } from "./partitions.ts";
import type { Post } from "./post.ts";
import { Replica } from "./replica.ts";
import type { Member } from "./roster.ts";
import { groupHosts, type Shape } from "./shape.ts";

export interface ReplicasContext {
  readonly post: Post;
  readonly wiring: RunWiring;
  /** The most hosts of one replica that this machine is dealt to. */
  hostsFor(machine: Machine): number;
  checkpointSteps(): number;
}

/** Forms the replicas, and decides which of them plays each batch. */
export class Replicas {
  live: readonly Replica[] = [];
  readonly partitions = new Partitions();
  private readonly context: ReplicasContext;
  private readonly byMember = new Map<Member, Replica>();
  /** Batches that wait for a replica, since there is none. */
  private readonly homeless = new Set<Batch>();

  constructor(context: ReplicasContext) {
    this.context = context;
  }

  of(member: Member): Replica | undefined {
    return this.byMember.get(member);
  }

  /** How many hosts would play this machine. */
  hostsPlaying(machine: Machine): number {
    const most = this.context.hostsFor(machine);
    return this.live.reduce((sum, { members }) => sum + Math.min(most, members.length), 0);
  }

  /** Makes the replicas that `shape` lacks, out of the members that are in none. */
  form(members: readonly Member[], shape: Shape): void {
    const { post, wiring } = this.context;
    const isAlone = (replica: Replica): boolean => this.live.every((other) => other === replica);
    const free = members.filter((member) => !this.of(member)).slice(0, Math.max(0, shape.hosts - this.byMember.size));
    const missing = shape.replicas - this.live.length;
    for (const group of missing > 0 ? groupHosts(free, missing) : []) {
      const replica = new Replica(this.partitions.connected(group), { post, wiring, isAlone });
      for (const member of replica.members) this.byMember.set(member, replica);
      this.live = [...this.live, replica];
    }
    for (const batch of [...this.homeless]) this.place(batch);
  }

  /** Their batches go on from their last checkpoints, on the other replicas or on the next that is formed. */
  dissolve(replicas: readonly Replica[]): void {
    for (const replica of replicas) replica.reset();
    this.live = this.live.filter((replica) => !replicas.includes(replica));
    for (const { members } of replicas) for (const member of members) this.byMember.delete(member);
    for (const batch of replicas.flatMap(({ batches }) => [...batches])) {
      batch.attempt = undefined;
      if (batch.unfinished) this.place(batch);
    }
  }

  /** The replica with the fewest batches gets it. One that works faster has the fewest more often. */
  place(batch: Batch): void {
    this.homeless.add(batch);
    if (this.live.length === 0) return;
    // A replica that has fallen silent is about to be given up on.
    const load = ({ batches, members }: Replica): number =>
      batches.size + (members.some((member) => member.doubtful) ? Number.MAX_SAFE_INTEGER / 2 : 0);
    this.start(
      batch,
      this.live.reduce((a, b) => (load(b) < load(a) ? b : a)),
    );
  }

  remove(batch: Batch): void {
    this.homeless.delete(batch);
    for (const { batches } of this.live) batches.delete(batch);
    batch.abandon();
  }

  /**
   * A replica with nothing to do takes a batch that is queued behind another. Where links are messages,
   * a replica plays all of its batches at once, so none is queued.
   */
  steal(): void {
    const idle = this.live.filter(({ batches }) => batches.size === 0);
    for (const { batches, members } of this.context.wiring.direct ? this.live : []) {
      if (members.length > 1) continue;
      for (const batch of [...batches].filter(({ unfinished }) => unfinished).slice(1)) {
        const thief = batch.begun ? undefined : idle.shift();
        if (!thief) continue;
        batches.delete(batch);
        batch.abandon();
        this.start(batch, thief);
      }
    }
  }

  private start(batch: Batch, replica: Replica): void {
    const { members, batches, deployments } = replica;
    this.homeless.delete(batch);
    batches.add(batch);
    deployments.keepOnly([...batches].map(({ load }) => load));
    try {
      const hosts = members.slice(0, this.context.hostsFor(batch.machine));
      const { deployment, rom } = deployments.load(batch.load, hosts);
      batch.start(replica, deployment, rom, this.context.checkpointSteps(), replica === this.live[0]);
    } catch (error) {
      // A recovery starts batches too, and there no caller could be told.
      batch.reject(error);
    }
  }
}
