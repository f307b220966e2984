import type { MeasuredRun } from "./saved-run.ts";

/** As much of a run as its curves need, which a CSV row has too. */
export interface Plotted extends Pick<MeasuredRun, "version" | "status" | "error" | "settings" | "workload"> {
  readonly machine: Pick<MeasuredRun["machine"], "arch" | "bits">;
  readonly cluster: Pick<MeasuredRun["cluster"], "hosts" | "lanes" | "replicas" | "cores">;
  readonly chip: Pick<MeasuredRun["chip"], "multiplyNs" | "stepNs" | "intervalNs" | "inFlight" | "areaMm2">;
  readonly wall: Pick<MeasuredRun["wall"], "multiplicationsPerSecond" | "limit">;
}
