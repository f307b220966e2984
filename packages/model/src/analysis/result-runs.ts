import type { Timetable } from "../timetable.ts";

/** The runs of a phase that its results depend on, in order. An operation's last step needs no others. */
export function resultRuns(table: Timetable, phase: number): number[] {
  const [from, to] = table.phaseRuns(phase);
  const needed = new Uint8Array(to);
  for (let stage = table.runStages[to] - 1; stage >= table.runStages[from]; stage--) {
    if (table.isResult[stage]) needed[table.stageRun[stage]] = 1;
  }
  // A run is stamped whole, so it needs the inputs of all its stages.
  for (let stage = table.runStages[to] - 1; stage >= table.runStages[from]; stage--) {
    if (!needed[table.stageRun[stage]]) continue;
    if (table.stageBefore[stage] >= 0) needed[table.stageRun[table.stageBefore[stage]]] = 1;
    for (const link of table.inputsOf(stage)) needed[table.stageRun[table.linkStage[link]]] = 1;
  }
  return Array.from({ length: to - from }, (_, i) => from + i).filter((run) => needed[run]);
}
