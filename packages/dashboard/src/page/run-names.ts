import { count } from "@systole/options/text";
import type { ChosenSetting } from "@systole/runner";
import type { RunSummary } from "../protocol.ts";

// The names below say these in words of their own.
const NAMED = ["arch", "preset", "bits", "topology", "feedback", "op", "count", "curve", "formula", "lazy"];

function settingWords({ chosen }: RunSummary, groups: readonly ChosenSetting["group"][]): string[] {
  return chosen
    .filter(({ name, group }) => groups.includes(group) && !NAMED.includes(name))
    .map(({ label, value }) => `${label.replace(/^[A-Z]/, (first) => first.toLowerCase())} ${value}`.trim());
}

export function machineName({ machine }: RunSummary): string {
  if (!machine) return "No machine yet";
  const { bits, preset, arch, arrays, rows, columns } = machine;
  return `${bits}-bit ${preset ?? arch}, ${arrays > 1 ? `${arrays} × ` : ""}${rows} × ${columns}`;
}

/** With `machineName`, all that shapes the chip. */
export function chipName(run: RunSummary): string {
  const { topology, feedback = "none" } = run.machine ?? {};
  return [topology, feedback !== "none" && `${feedback} feedback`, ...settingWords(run, ["Machine", "Chip"])]
    .filter(Boolean)
    .join(", ");
}

/** What shapes the wall time alone. */
export function clusterName(run: RunSummary): string {
  return settingWords(run, ["Cluster", "Recovery", "Faults"]).join(", ");
}

export function workName(run: RunSummary): string {
  const { command, op, count: cases, file, operation, curve, formula, lazy } = run.workload;
  const words = op !== undefined && typeof cases === "number" ? [count(cases), "×", op] : [command, operation, file];
  const work = [...words, curve, formula].filter((word) => typeof word === "string").join(" ");
  return [work, ...(lazy === false ? ["not lazy"] : []), ...settingWords(run, ["Workload"])].join(", ");
}

/** A word for the state of a run, and the class that colours it. */
export function outcome({ status, wrong }: RunSummary): { readonly word: string; readonly tone: string } {
  if (status === "complete")
    return wrong > 0 ? { word: `${count(wrong)} wrong`, tone: "bad" } : { word: "Verified", tone: "good" };
  const words = { starting: "Starting", running: "Running", interrupted: "Cancelled", failed: "Failed", lost: "Lost" };
  const tones = { starting: "busy", running: "busy", interrupted: "idle", failed: "bad", lost: "bad" };
  return { word: words[status], tone: tones[status] };
}
