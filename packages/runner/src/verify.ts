import { randomInt } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Played, Reference } from "@systole/cluster";
import { quote } from "@systole/options/text";
import { type Answer, judgeAnswer, type Result, type Runnable, workloadOf } from "@systole/workloads";
import { answerLine, readAnswerLine, splitLines } from "./cases/answers.ts";
import type { CaseSet } from "./cases/case-set.ts";
import type { CheckOrder } from "./cases/clerk.ts";
import type { CaseBatch } from "./scheduler.ts";
import type { Spread } from "./spread.ts";

// What this thread checks runs beside the coordinator, which must keep answering the hosts.
const SLICE_MS = 10;
// Less checking than this is over before other threads could have started on it.
const WORTH_SHARING_MS = 300;
// A host makes no batch while it checks, so each request is about this short.
const PART_MS = 100;
/** Of the cases that a host has checked, the coordinator works out one in this many itself. */
export const AUDIT_ONE_IN = 512;

/** What the hosts found for a batch: numbers, or the lines that a clerk wrote. */
export interface Found extends Pick<Played, "players"> {
  readonly answers: { readonly values: readonly Answer[] } | { readonly lines: readonly string[] };
  /** The players by name, where they are only some of the hosts. */
  readonly suspects: string | undefined;
  /** Why the design itself gets this lane wrong, if it does. */
  explain(lane: number): string | undefined;
}

/** By lane. A lane without a result is a seeded case that is right, and whose value nobody wants. */
export type Verdicts = Map<number, Result>;

/** Lanes of a batch, from `first` on. */
interface Part {
  readonly set: CaseSet;
  readonly first: number;
}

export interface VerifierContext {
  readonly spread: Spread;
  /** Whether anybody takes the results that are right. */
  readonly wantsValues: boolean;
  /** Aborted once the user no longer waits for results. */
  readonly closed: AbortSignal;
  checkedSoFar(): number;
}

/**
 * Holds every answer to one worked out by independent arithmetic. A host may work that out, if it had
 * no part in the batch, and it is not shown the answer. This thread compares the two, and settles any
 * difference by its own arithmetic. It also audits a secret sample, in case two hosts lie alike.
 */
export class Verifier {
  private readonly context: VerifierContext;
  /** The time that this thread takes for one case, from the `timed` that it has worked out. */
  private caseMs = 0;
  private timed = 0;
  /** The first audit comes at once, so that a short run has one too. */
  private audited = false;

  constructor(context: VerifierContext) {
    this.context = context;
  }

  async verify(batch: CaseBatch, found: Found): Promise<Verdicts> {
    const { set } = batch;
    const verdicts: Verdicts = new Map();
    if (!this.shares(batch, found)) {
      await this.settle({ set, first: 0 }, set.cases.keys(), found, verdicts);
      return verdicts;
    }
    const size = Math.ceil(set.size / Math.max(1, Math.round((set.size * this.caseMs) / PART_MS)));
    const checks: Promise<void>[] = [];
    for (let first = 0, rest = set; rest.size > 0; first += size) {
      const taken = Math.min(size, rest.size);
      checks.push(this.share(batch, { set: rest.slice(0, taken), first }, found, verdicts));
      if (taken === rest.size) break;
      rest = rest.slice(taken, rest.size);
    }
    await Promise.all(checks);
    return verdicts;
  }

  /** Whether others are to work out the right answers. */
  private shares({ set, cluster }: CaseBatch, { answers }: Found): boolean {
    const { spread, checkedSoFar } = this.context;
    if (!set.portable || spread.oneThread(cluster.replicas)) return false;
    // The first case also pays for what is set up once.
    while (this.timed < 2 && set.size > 8) this.reference(set.at(this.timed));
    if ("lines" in answers || (spread.heavy && cluster.replicas > 1)) return true;
    return this.timed >= 2 && this.caseMs * (spread.cases - checkedSoFar()) > WORTH_SHARING_MS;
  }

  private reference(item: Runnable): Answer {
    const startMs = performance.now();
    const answer = workloadOf(item.op).reference(item);
    this.caseMs += (performance.now() - startMs - this.caseMs) / Math.max(1, Math.min(this.timed++, 64));
    return answer;
  }

  private async share({ cluster }: CaseBatch, part: Part, found: Found, verdicts: Verdicts): Promise<void> {
    const { set, first } = part;
    const order: CheckOrder = { cases: set.data() };
    // When the cluster fails, what it had computed is still checked and kept.
    const { answers, checker } = await cluster.reference(order, found.players).catch((error): Reference => {
      if (this.context.closed.aborted) throw error;
      return { answers: new Uint8Array(), checker: undefined };
    });
    const told = splitLines(answers);
    const lanes = Array.from({ length: set.size }, (_, lane) => lane);
    const doubted = lanes.filter((lane) => !told[lane] || told[lane] !== lineAt(found, first + lane));
    const sample = checker ? this.sample(set.size) : [];
    const own = await this.settle(part, new Set([...doubted, ...sample]), found, verdicts);
    const lie = [...own].find(([lane, right]) => answerLine(right) !== told[lane]);
    if (lie) {
      if (checker) cluster.expel(checker, `gave a wrong check for case ${quote(set.at(lie[0]).id)}`);
      const rest = lanes.filter((lane) => !own.has(lane));
      await this.settle(part, rest, found, verdicts);
    } else if (!set.seeded || this.context.wantsValues) {
      for (const lane of lanes.filter((other) => !own.has(other))) {
        const value = valueAt(found, first + lane);
        // Two hosts may agree on nonsense.
        if (value === undefined) await this.settle(part, [lane], found, verdicts);
        else
          verdicts.set(
            first + lane,
            judgeAnswer(set.cases[lane], value, value, () => undefined),
          );
      }
    }
  }

  /** Lanes to audit. No host can tell which they will be. */
  private sample(lanes: number): number[] {
    const count = Math.floor((lanes + randomInt(AUDIT_ONE_IN)) / AUDIT_ONE_IN) || Number(!this.audited);
    this.audited = true;
    return Array.from({ length: count }, () => randomInt(lanes));
  }

  /** Judges these lanes of a part by this thread's own arithmetic, a slice of time at once. Returns the right answers. */
  private async settle(
    { set, first }: Part,
    chosen: Iterable<number>,
    found: Found,
    verdicts: Verdicts,
  ): Promise<Map<number, Answer>> {
    const rights = new Map<number, Answer>();
    const lanes = [...chosen];
    // Finding one seeded case means passing over those before it.
    const cases = lanes.length > 4 ? set.cases : undefined;
    let untilMs = performance.now() + SLICE_MS;
    for (const lane of lanes) {
      if (performance.now() > untilMs) {
        await nextTurn();
        untilMs = performance.now() + SLICE_MS;
      }
      const item = cases?.[lane] ?? set.at(lane);
      const [value, right] = [valueAt(found, first + lane), this.reference(item)];
      const unreadable = { id: item.id, value: null, ok: false, note: "its host sent something that is no answer" };
      rights.set(lane, right);
      verdicts.set(
        first + lane,
        value === undefined
          ? unreadable
          : judgeAnswer(item, value, right, () => found.explain(first + lane), found.suspects),
      );
    }
    return rights;
  }
}

function lineAt({ answers }: Found, lane: number): string | undefined {
  return "lines" in answers ? answers.lines[lane] : answerLine(answers.values[lane]);
}

function valueAt({ answers }: Found, lane: number): Answer | undefined {
  return "lines" in answers ? readAnswerLine(answers.lines[lane]) : answers.values[lane];
}
