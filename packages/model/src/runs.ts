import { invariant } from "@systole/rns";
import { type Link, type Stage, staysIn } from "./netlist.ts";

export interface Unranked extends Pick<Stage, "inputs" | "outputs" | "phase"> {
  /** It starts a run, so a unit takes every waiting value through the stage before it first. */
  readonly apart?: boolean;
}

/** Cuts one phase's stages into runs, in an order in which each comes after all that it reads. */
class RunFinder {
  /** By component: the rank of the run of each stage that has been taken. */
  readonly ranks: number[][];
  private readonly stagesOf: readonly (readonly Unranked[])[];
  private readonly links: readonly Link[];
  /** By link: the place of the stage that writes it, in its component. */
  private readonly writerAt: Int32Array;
  /** By component: the first stage that lacks an input. */
  private readonly blocked: Int32Array;
  private readonly waiting = new Map<number, number[]>();
  private readonly woken: number[];
  private rank = 0;

  constructor(stagesOf: readonly (readonly Unranked[])[], links: readonly Link[]) {
    this.stagesOf = stagesOf;
    this.links = links;
    this.ranks = stagesOf.map(() => []);
    this.blocked = new Int32Array(stagesOf.length);
    this.writerAt = new Int32Array(links.length);
    for (const stages of stagesOf) {
      for (const [at, { outputs }] of stages.entries()) for (const link of outputs) this.writerAt[link] = at;
    }
    this.woken = [...stagesOf.keys()].reverse();
  }

  find(): number[][] {
    const { stagesOf, ranks, blocked } = this;
    // What needs only the registers is a run of its own, since it can start before anything arrives.
    for (const [id, stages] of stagesOf.entries()) {
      const first = stages.findIndex(({ inputs }) => inputs.some((link) => !staysIn(this.links[link], id)));
      this.take(id, first < 0 ? stages.length : first);
    }
    for (;;) {
      for (let id = this.woken.pop(); id !== undefined; id = this.woken.pop()) this.advance(id);
      const unfinished = [...stagesOf.keys()].filter((id) => ranks[id].length < stagesOf[id].length);
      if (unfinished.length === 0) return ranks;
      const started = unfinished.filter((id) => blocked[id] > ranks[id].length);
      invariant(started.length > 0, "a step's stages do not wait for each other in a circle");
      const forced = started.filter((id) => this.awaitsItself(id));
      for (const id of forced.length > 0 ? forced : [started[0]]) this.take(id, blocked[id]);
    }
  }

  private written(link: number): boolean {
    return this.writerAt[link] < this.ranks[this.links[link].writer].length;
  }

  private advance(id: number): void {
    const stages = this.stagesOf[id];
    for (; this.blocked[id] < stages.length; this.blocked[id]++) {
      const missing = stages[this.blocked[id]].inputs.find(
        (link) => !staysIn(this.links[link], id) && !this.written(link),
      );
      if (missing === undefined) continue;
      if (!this.waiting.get(missing)?.push(id)) this.waiting.set(missing, [id]);
      return;
    }
    this.take(id, stages.length);
  }

  private take(id: number, until: number): void {
    const ranks = this.ranks[id];
    if (ranks.length === until) return;
    for (const first = ranks.length; ranks.length < until; ) {
      if (ranks.length > first && this.stagesOf[id][ranks.length].apart) this.rank++;
      for (const link of this.stagesOf[id][ranks.length].outputs) {
        for (const reader of this.waiting.get(link) ?? []) this.woken.push(reader);
      }
      ranks.push(this.rank);
    }
    this.rank++;
  }

  /** Whether the stage at which `id` is blocked needs, through other components, one of those before it. */
  private awaitsItself(id: number): boolean {
    const searched = new Map<number, number>();
    const wanted = this.stagesOf[id][this.blocked[id]].inputs.filter((link) => !staysIn(this.links[link], id));
    for (let link = wanted.pop(); link !== undefined; link = wanted.pop()) {
      const { writer } = this.links[link];
      if (this.written(link)) continue;
      if (writer === id) return true;
      let at = searched.get(writer) ?? this.ranks[writer].length;
      for (; at <= this.writerAt[link]; at++) wanted.push(...this.stagesOf[writer][at].inputs);
      searched.set(writer, at);
    }
    return false;
  }
}

/** `Stage.run` for each stage of each component. */
export function rankRuns(stagesOf: readonly (readonly Unranked[])[], links: readonly Link[]): number[][] {
  const phases = new Set<number>();
  for (const stages of stagesOf) for (const { phase } of stages) phases.add(phase);
  const ranks = stagesOf.map((stages) => stages.map(() => 0));
  for (const phase of phases) {
    const inPhase = stagesOf.map((stages) => stages.filter((stage) => stage.phase === phase));
    for (const [id, found] of new RunFinder(inPhase, links).find().entries()) {
      let next = 0;
      for (const [at, stage] of stagesOf[id].entries()) if (stage.phase === phase) ranks[id][at] = found[next++];
    }
  }
  return ranks;
}
