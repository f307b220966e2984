import type { DataCommand } from "../data-messages.ts";
import type { Command } from "../protocol.ts";
import type { Batch } from "./batch.ts";
import { Deployments, type Mailer, type RunWiring } from "./deployments.ts";
import type { Post } from "./post.ts";
import type { Member } from "./roster.ts";
import { StallWatch } from "./stall-watch.ts";

export interface ReplicaContext {
  readonly post: Post;
  readonly wiring: RunWiring;
  /** Whether the run has no other replica. */
  isAlone(replica: Replica): boolean;
}

/** Hosts that play the whole machine on batches of their own. A fault ends a replica, and leaves the others alone. */
export class Replica implements Mailer {
  readonly members: readonly Member[];
  readonly epoch: number;
  /** In the order in which they came. */
  readonly batches = new Set<Batch>();
  readonly deployments: Deployments;
  readonly watch: StallWatch;
  /** Grows with all the work that the coordinator sends to it or accepts from it. */
  activity = 0;
  private readonly context: ReplicaContext;

  constructor(members: readonly Member[], context: ReplicaContext) {
    this.members = members;
    this.context = context;
    this.epoch = ++context.post.epoch;
    this.deployments = new Deployments(this, context.wiring);
    this.watch = new StallWatch(members);
  }

  /** Null while the coordinator is not waiting for its hosts. */
  get waitingAt(): number | null {
    const batches = [...this.batches];
    return batches.some((batch) => batch.unfinished) && !batches.some((batch) => batch.heldUp) ? this.activity : null;
  }

  nextId(): number {
    return this.context.post.nextId();
  }

  send(member: Member, command: DataCommand): void {
    this.activity++;
    this.context.post.send(member, command, this.epoch);
  }

  broadcast(command: DataCommand): void {
    this.activity++;
    this.tellAll(command, this.epoch);
  }

  /** Makes its hosts forget all that they hold. */
  reset(): void {
    this.tellAll({ type: "reset" }, ++this.context.post.epoch);
  }

  private tellAll(command: Command, epoch: number): void {
    const { post, isAlone } = this.context;
    if (this.members.length > 1 && isAlone(this)) post.broadcast(command, epoch);
    else for (const member of this.members) post.send(member, command, epoch);
  }
}
