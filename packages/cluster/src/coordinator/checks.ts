import type { Order } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import type { CheckReport, Status } from "../protocol.ts";
import type { Post } from "./post.ts";
import type { Member } from "./roster.ts";

/** The right answers to some cases, as somebody worked them out. */
export interface Reference {
  readonly answers: Uint8Array;
  /** The host that did. Left out, it was a thread of the coordinator. */
  readonly checker?: Member | undefined;
}

export interface ChecksContext {
  readonly post: Post;
  readonly clerk: Clerk;
  /** The hosts are on other computers, so the coordinator's cores come on top of theirs. */
  readonly attach: boolean;
  /** The hosts that may be asked. */
  candidates(): readonly Member[];
  /** The number of the latest probe. */
  lastProbe(): number;
}

interface Request {
  readonly order: Order;
  readonly players: readonly Member[];
  /** Hosts that were asked before, and gave no answer. */
  readonly tried: readonly Member[];
  resolve(reference: Reference | Promise<Reference>): void;
}

interface Assignment extends Request {
  readonly checker: Member;
  readonly afterProbe: number;
  /** The answers to probes in which its host said that it was still at it. */
  excuses: number;
}

const MOST_TRIES = 3;
// Half a minute or more. A check is cut to take a fraction of a second.
const MOST_EXCUSES = 300;

/** Hands each check to a host that had no part in the batch, or else to the coordinator's own threads. */
export class Checks {
  private readonly context: ChecksContext;
  private readonly assigned = new Map<number, Assignment>();
  /** For each host: its open checks, and the id of the last that it got. */
  private readonly loads = new WeakMap<Member, { open: number; last: number }>();

  constructor(context: ChecksContext) {
    this.context = context;
  }

  get pending(): boolean {
    return this.assigned.size > 0;
  }

  /** `players` are the hosts that computed the cases. */
  ask(order: Order, players: readonly Member[]): Promise<Reference> {
    return new Promise((resolve) => this.assign({ order, players, tried: [], resolve }));
  }

  onReport(member: Member, { id, answers }: CheckReport): void {
    const assignment = this.assigned.get(id);
    if (assignment?.checker !== member) return;
    if (answers instanceof Uint8Array) this.close(id, assignment).resolve({ answers, checker: member });
    else this.reassign(id, assignment);
  }

  /** A probe follows the request, and its answer follows the reply. So a check that is not listed was lost. */
  onStatus(member: Member, status: Status): void {
    if (this.loadOf(member).open === 0) return;
    for (const [id, assignment] of [...this.assigned]) {
      if (assignment.checker !== member || status.probe <= assignment.afterProbe) continue;
      if (!status.checks.includes(id) || ++assignment.excuses > MOST_EXCUSES) this.reassign(id, assignment);
    }
  }

  /** Takes their checks from the hosts that have gone or fallen silent. */
  review(): void {
    for (const [id, assignment] of [...this.assigned]) if (assignment.checker.doubtful) this.reassign(id, assignment);
  }

  fail(error: Error): void {
    for (const [id, assignment] of [...this.assigned]) this.close(id, assignment).resolve(Promise.reject(error));
  }

  private loadOf(member: Member): { open: number; last: number } {
    const load = this.loads.get(member) ?? { open: 0, last: 0 };
    this.loads.set(member, load);
    return load;
  }

  private close(id: number, assignment: Assignment): Assignment {
    this.assigned.delete(id);
    this.loadOf(assignment.checker).open--;
    return assignment;
  }

  private reassign(id: number, assignment: Assignment): void {
    this.assign({ ...this.close(id, assignment), tried: [...assignment.tried, assignment.checker] });
  }

  private assign(request: Request): void {
    const { post, clerk, lastProbe } = this.context;
    const { order, resolve } = request;
    const checker = this.choose(request);
    if (!checker) {
      resolve(clerk.do({ kind: "check", order }).then((answers) => ({ answers })));
      return;
    }
    const id = post.nextId();
    const load = this.loadOf(checker);
    load.open++;
    load.last = id;
    this.assigned.set(id, { ...request, checker, afterProbe: lastProbe(), excuses: 0 });
    post.send(checker, { type: "check", id, order });
  }

  private choose({ players, tried }: Request): Member | undefined {
    const { clerk, attach, candidates } = this.context;
    // One of the coordinator's cores is left for coordinating.
    if (tried.length >= MOST_TRIES || (attach && clerk.load < Math.max(1, clerk.threads - 1))) return undefined;
    // By id, since a host that was given up on and claimed again is a new member.
    const barred = new Set([...players, ...tried].map(({ id }) => id));
    const others = candidates().filter((member) => !member.doubtful && !barred.has(member.id));
    // A fault of one computer, or its owner, could make two of its hosts agree.
    const computers = new Set(players.map(({ computer }) => computer));
    const elsewhere = others.filter(({ computer }) => !computers.has(computer));
    const order = (a: Member, b: Member): number =>
      this.loadOf(a).open - this.loadOf(b).open || this.loadOf(a).last - this.loadOf(b).last;
    const choice = elsewhere.length > 0 ? elsewhere : others;
    return choice.reduce((a, b) => (order(b, a) < 0 ? b : a), choice[0]);
  }
}
