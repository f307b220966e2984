import { Arena } from "@systole/kernel";
import { type LoadedMachine, linkWords, type Netlist, type Program } from "@systole/model";
import { place } from "./coordinator/placement.ts";
import { LoadedSlice } from "./host/loaded-slice.ts";
import { HostSchedule, isPrompt } from "./host/schedule.ts";
import { Workspace } from "./host/workspace.ts";
import { romSetOf } from "./packed-roms.ts";

/** What a host fires once the frames and segments that it waits for are there. */
export interface PlannedSegment {
  readonly waits: number;
  /** Its arithmetic, where the whole step on one host is 1. */
  readonly work: number;
  readonly outbound: readonly number[];
  readonly followers: readonly number[];
  /** One frame fires it straight from the socket's buffer. */
  readonly prompt: boolean;
}

export interface HostPlan {
  /** The first waits for nothing. */
  readonly segments: readonly PlannedSegment[];
  /** By link id, the segments that read it from the network. */
  readonly readers: ReadonlyMap<number, readonly number[]>;
}

/** One phase's step, as the real placement and the hosts' own schedules play it, without any value. */
export interface StepPlan {
  readonly hosts: readonly HostPlan[];
  /** By link id. */
  readonly subscribers: readonly (readonly number[])[];
  readonly words: readonly number[];
  /** The channels of registers that the hosts hold, copies included. */
  readonly channels: number;
}

const WEIGHED_LANES = 256;

/** The same for a stage in any placement. */
function nameOf({ timetable }: HostSchedule, stage: number): string {
  return `${timetable.components[timetable.runComponent[timetable.stageRun[stage]]].id} ${timetable.stageIndex[stage]}`;
}

/** Each stage's mean share of a step of this program, by the kernel's own count of its work. */
export function weighStages(loaded: LoadedMachine, program: Program): Map<string, number> {
  const netlist = loaded.machine.netlist();
  const [slice] = place(netlist, 1, true).slices;
  const schedule = new HostSchedule(slice);
  const ids = slice.components.map(({ component }) => component.id);
  const own = new LoadedSlice(new Arena(), schedule, { type: "rom", id: 0, netlist: 0, ...romSetOf([loaded], ids) });
  const workspace = new Workspace(own, { program, lanes: WEIGHED_LANES, inFlight: 1 }, "");
  const uses = new Map<number, number>();
  for (const body of program.schedule) uses.set(body, (uses.get(body) ?? 0) + 1);
  const weights = new Map<string, number>();
  let total = 0;
  for (const [body, count] of uses) {
    const { firstStage, work } = workspace.tape(body);
    for (let i = 0; i + 1 < work.length; i++) {
      const stage = nameOf(schedule, firstStage + i);
      weights.set(stage, (weights.get(stage) ?? 0) + count * (work[i + 1] - work[i]));
    }
    total += count * work[work.length - 1];
  }
  return new Map([...weights].map(([stage, weight]) => [stage, weight / total]));
}

/** Returns the plan of any phase. `hosts` are as `place` takes them, and `weights` are those of `weighStages`. */
export function planSteps(
  netlist: Netlist,
  hosts: number | readonly string[],
  direct: boolean,
  weights: ReadonlyMap<string, number>,
): (phase: number) => StepPlan {
  const schedules = place(netlist, hosts, direct).slices.map((slice) => new HostSchedule(slice));
  const subscribers = netlist.links.map((): number[] => []);
  let channels = 0;
  for (const [host, { routes, slice }] of schedules.entries()) {
    for (const { link, subscribes } of routes) if (subscribes) subscribers[link.id].push(host);
    for (const { component } of slice.components) channels += component.channels.length;
  }
  const planHost = (schedule: HostSchedule, phase: number): HostPlan => {
    const readers = new Map<number, number[]>();
    const segments = schedule.phase(phase).segments.map((segment) => {
      const { index, waits, pieces, inbound, followers } = segment;
      for (const link of inbound) readers.set(schedule.ids[link], [...(readers.get(schedule.ids[link]) ?? []), index]);
      const stages = pieces.flatMap(({ fromStage, toStage }) =>
        Array.from({ length: toStage - fromStage }, (_, i) => nameOf(schedule, fromStage + i)),
      );
      return {
        waits,
        work: stages.reduce((sum, stage) => sum + (weights.get(stage) ?? 0), 0),
        outbound: pieces.flatMap(({ outbound }) => outbound.map((link) => schedule.ids[link])),
        followers: followers.map((follower) => follower.index),
        prompt: isPrompt(segment),
      };
    });
    return { segments, readers };
  };
  const words = netlist.links.map(linkWords);
  return (phase) => ({ hosts: schedules.map((schedule) => planHost(schedule, phase)), subscribers, words, channels });
}
