import type { Body, Instruction } from "@systole/model";
import type { RowerSchedule } from "./schedule.ts";

/** A step's channel-local instructions in the order in which a pipelined Rower plays them. */
export interface LocalOrder {
  /** A negative register is a scratch one: −1 is the first. */
  readonly issued: readonly { readonly instruction: Instruction; readonly start: number }[];
  readonly scratch: number;
  /** Until a product can read any of their results, in whole passes over a Rower's channels. */
  readonly passes: number;
}

interface Task {
  readonly instruction: Instruction;
  /** The tasks whose results it reads as a and b; undefined for what the step began with. */
  readonly sources: readonly (Task | undefined)[];
  readonly followers: { readonly task: Task; readonly reads: boolean }[];
  /** How many tasks must still be issued before it. */
  blockers: number;
  earliest: number;
  unread: number;
  /** Where its result goes; undefined until it has a scratch register. */
  register: number | undefined;
}

/**
 * The compiler reuses a register at once, which would chain each instruction to the last. So only a register's last
 * result goes there, after all that read its first value, and the others go to scratch registers.
 */
function tasksOf(local: readonly Instruction[]): Task[] {
  const latest = new Map<number, Task>();
  const firstReaders = new Map<number, Task[]>();
  const follow = (before: Task, task: Task, reads: boolean): void => {
    before.followers.push({ task, reads });
    task.blockers++;
    if (reads) before.unread++;
  };
  const tasks = local.map((instruction) => {
    const read = [instruction.a, instruction.b];
    const sources = read.map((register) => latest.get(register));
    const task: Task = {
      instruction,
      sources,
      followers: [],
      blockers: 0,
      earliest: 0,
      unread: 0,
      register: undefined,
    };
    for (const [i, source] of sources.entries()) {
      if (source) follow(source, task, true);
      else if (!firstReaders.get(read[i])?.push(task)) firstReaders.set(read[i], [task]);
    }
    latest.set(instruction.to, task);
    return task;
  });
  for (const [register, task] of latest) {
    task.register = register;
    for (const reader of firstReaders.get(register) ?? []) if (reader !== task) follow(reader, task, false);
  }
  return tasks;
}

/** Of the instructions that can go next, the one that can start soonest does. A sum is two products, by ±1. */
function findOrder(local: readonly Instruction[], { share, latency }: RowerSchedule): LocalOrder {
  const pass = 2 * share;
  const isSum = ({ instruction }: Task): boolean => instruction.op !== "multiply";
  // A sum finishes its channels at half the pace at which a product reads them.
  const gap = (from: Task, toSum: boolean): number => latency + (isSum(from) ? (toSum ? 1 : pass) : 0);
  const free = tasksOf(local).filter(({ blockers }) => blockers === 0);
  const taken: boolean[] = [];
  const issued: { instruction: Instruction; start: number }[] = [];
  let [now, end] = [0, 0];
  while (free.length > 0) {
    let best = 0;
    for (let i = 1; i < free.length && free[best].earliest > now; i++)
      if (free[i].earliest < free[best].earliest) best = i;
    const [task] = free.splice(best, 1);
    const start = Math.max(now, task.earliest);
    const [a, b] = [task.instruction.a, task.instruction.b].map((register, i) => {
      const source = task.sources[i];
      if (source?.register === undefined) return register;
      if (--source.unread === 0 && source.register < 0) taken[-1 - source.register] = false;
      return source.register;
    });
    if (task.register === undefined) {
      const vacant = taken.indexOf(false);
      task.register = -1 - (vacant < 0 ? taken.length : vacant);
      taken[-1 - task.register] = task.unread > 0;
    }
    issued.push({ instruction: { op: task.instruction.op, to: task.register, a, b }, start });
    now = start + (isSum(task) ? 2 : 1) * pass;
    end = Math.max(end, now, start + gap(task, false));
    for (const { task: follower, reads } of task.followers) {
      if (reads) follower.earliest = Math.max(follower.earliest, start + gap(task, isSum(follower)));
      if (--follower.blockers === 0) free.push(follower);
    }
  }
  return { issued, scratch: taken.length, passes: Math.ceil(end / pass) };
}

// Every batch of a run, and many designs of a search, ask for the same order.
const known = new WeakMap<readonly Instruction[], Map<string, LocalOrder>>();

export function localOrder({ local }: Body, schedule: RowerSchedule): LocalOrder {
  const orders = known.get(local) ?? new Map<string, LocalOrder>();
  const key = `${schedule.share} ${schedule.latency}`;
  const order = orders.get(key) ?? findOrder(local, schedule);
  known.set(local, orders.set(key, order));
  return order;
}

/** The netlist gives each instruction one pass over the channels. This adds the passes that they take besides. */
export function withStalls(body: Body, schedule: RowerSchedule): Body {
  return body.local.length === 0 ? body : { ...body, stalls: localOrder(body, schedule).passes - body.local.length };
}
