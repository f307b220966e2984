import { count } from "@systole/study/charts";
import type { RunSummary } from "../protocol.ts";

export function machineName({ machine }: RunSummary): string {
  if (!machine) return "No machine yet";
  return `${machine.bits}-bit ${machine.preset ?? machine.arch}, ${machine.rows} × ${machine.columns}`;
}

export function wiringName({ machine }: RunSummary): string {
  if (!machine) return "";
  return machine.feedback === "none" ? machine.topology : `${machine.topology}, ${machine.feedback} feedback`;
}

export function workName({ workload: { command, op, count: cases, file, operation } }: RunSummary): string {
  if (op !== undefined && typeof cases === "number") return `${count(cases)} × ${op}`;
  return [command, operation, file].filter((word) => typeof word === "string").join(" ");
}

/** A word for the state of a run, and the class that colours it. */
export function outcome({ status, wrong }: RunSummary): { readonly word: string; readonly tone: string } {
  if (status === "complete")
    return wrong > 0 ? { word: `${count(wrong)} wrong`, tone: "bad" } : { word: "Verified", tone: "good" };
  const words = { starting: "Starting", running: "Running", interrupted: "Cancelled", failed: "Failed", lost: "Lost" };
  const tones = { starting: "busy", running: "busy", interrupted: "idle", failed: "bad", lost: "bad" };
  return { word: words[status], tone: tones[status] };
}
