import { Edges, type Errand, type Replies, romSetOf, type State } from "@systole/cluster";
import type { Job, LoadedMachine } from "@systole/model";
import { invariant } from "@systole/rns";
import {
  answerOf,
  type Runnable,
  type Seeder,
  type Stress,
  seededFrom,
  stressCases,
  workloadOf,
} from "@systole/workloads";
import { readSettings } from "../settings/settings.ts";
import { slowestOf } from "../timed-operation.ts";
import { Workshop } from "../workshop.ts";
import { answerLine, joinLines } from "./answers.ts";
import type { CaseData } from "./case-set.ts";

export interface CheckOrder {
  readonly cases: CaseData;
}

export interface BatchOrder extends CheckOrder {
  /** Tells it from the orders of every run. */
  readonly id: string;
  /** Those that shape the machine, and the kernel. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** The modulus for which the coordinator planned the machine, on which its bases may depend. */
  readonly plannedFor: bigint;
}

interface Made {
  readonly cases: readonly Runnable[];
  readonly loads: readonly LoadedMachine[];
  readonly job: Job;
  readonly edges: Edges;
}

// More than a host has in flight. A batch that was forgotten is made again.
const BATCHES_KEPT = 16;

/** Keeps what was built for the latest data, since one run asks for the same many times. */
class Latest<Built> {
  private key: string | undefined;
  private built: Built | undefined;

  for(data: unknown, build: () => Built): Built {
    const key = JSON.stringify(data, (_, part) => (typeof part === "bigint" ? `${part.toString(32)}n` : part));
    if (key !== this.key) [this.built, this.key] = [build(), key];
    return this.built as Built;
  }
}

/** Does a cluster's errands in this thread. It plans the machine for itself, from the same settings as the coordinator. */
export class CaseClerk {
  private readonly seeder = new Latest<Seeder<Runnable> | undefined>();
  private readonly bench = new Latest<{ readonly workshop: Workshop; readonly edges: Edges }>();
  private readonly unread = new Map<string, Made>();

  do(errand: Errand): Replies[Errand["kind"]] {
    if (errand.kind === "make") return this.make(errand.order as BatchOrder, errand.roms);
    if (errand.kind === "read") return this.read(errand.order as BatchOrder, errand.state);
    const cases = this.casesOf((errand.order as CheckOrder).cases);
    return joinLines(cases.map((item) => answerLine(workloadOf(item.op).reference(item))));
  }

  private make(order: BatchOrder, withRoms = false): Replies["make"] {
    const made = this.build(order);
    const { cases, loads, job, edges } = made;
    const { program, lanes, multiplications } = job;
    this.unread.set(order.id, made);
    if (this.unread.size > BATCHES_KEPT) this.unread.delete([...this.unread.keys()][0]);
    const slowestLane = cases.indexOf(slowestOf(cases, loads[0], job).item);
    const outline = { steps: program.schedule.length, multiplications, slowestLane };
    const roms = withRoms ? romSetOf(loads, [...loads[0].roms().keys()]) : undefined;
    return { program, lanes, state: edges.initialState(loads, job), roms, outline };
  }

  private read(order: BatchOrder, state: State): Uint8Array {
    const { cases, loads, job, edges } = this.unread.get(order.id) ?? this.build(order);
    this.unread.delete(order.id);
    const outputs = edges.readOutputs(loads, job, state);
    return joinLines(cases.map((item, lane) => answerLine(answerOf(item, outputs[lane]))));
  }

  private build({ cases: data, settings: raw, plannedFor }: BatchOrder): Made {
    const cases = this.casesOf(data);
    const [first] = cases;
    const { workshop, edges } = this.bench.for([raw, plannedFor], () => {
      const settings = readSettings(raw);
      return { workshop: new Workshop(settings), edges: new Edges(settings.kernel) };
    });
    const loads = workshop.loadEach(workshop.machineFor({ ...first, m: plannedFor }), cases);
    return { cases, edges, loads, job: workshop.recipeFor(first).job(cases, loads[0]) };
  }

  private casesOf(data: CaseData): readonly Runnable[] {
    if ("stress" in data) return [...seededFrom(this.seederOf(data.stress), data.count, data.from)];
    const { portable } = workloadOf(data.op);
    invariant(portable, `cases of ${data.op} can travel`);
    return data.packed.map((packed) => portable.unpack(packed) as Runnable);
  }

  private seederOf(stress: Stress): Seeder<Runnable> {
    const seeder = this.seeder.for(stress, () => stressCases(stress).seeder());
    invariant(seeder, `seeded cases of ${stress.op} can start anywhere`);
    return seeder;
  }
}
