import type { ChipRecord, MachineDescription } from "@systole/model";
import type { ResultRecord, RtlRecord, RunRecord, TrafficRecord, WallAnalysis, WorkloadRecord } from "../record.ts";
import type { Settings } from "../settings/settings.ts";
import type { Sample } from "./sample.ts";
import type { Wiring } from "./wiring.ts";

/** Changes when a dashboard could no longer read the messages of a run, or the reverse. */
export const TELEMETRY_FORMAT = 1;

export const telemetrySubjects = {
  /** JSON `{format}`: a run has begun. A dashboard answers with a call. */
  begun: "systole.telemetry.begun",
  /** JSON `{format, again?}`: a dashboard is watching; `again` names a run that should repeat all it has sent. */
  call: "systole.telemetry.call",
  /** `StampedTelemetry`, from runs that have heard a call. */
  news: "systole.telemetry.news",
} as const;

/** What is known of a machine before it has run. */
export interface Picture {
  readonly machine: MachineDescription;
  readonly chip: ChipRecord;
  readonly wiring: Wiring;
  readonly rtl?: RtlRecord | undefined;
}

/** The run so far. Each replaces the last, so any may be skipped. */
export interface Pulse {
  readonly done: number;
  /** Null while cases are still being read. */
  readonly total: number | null;
  readonly checked: number;
  readonly wrong: number;
  readonly failures: readonly ResultRecord[];
  readonly lanes: number;
  readonly multiplications: number;
  readonly runSeconds: number;
  readonly wall: WallAnalysis;
  /** Of the frames since the last pulse. */
  readonly recentHopUs: WallAnalysis["hopLatencyUs"];
  readonly traffic: TrafficRecord;
  readonly recoveries: number;
  readonly recoveryCauses: readonly string[];
}

export type Telemetry =
  | { readonly type: "start"; readonly workload: WorkloadRecord; readonly settings: Settings }
  /** Comes again when a larger machine takes over, and then voids the placement and the sample. */
  | { readonly type: "picture"; readonly picture: Picture }
  | { readonly type: "placement"; readonly hosts: readonly string[] }
  | { readonly type: "sample"; readonly sample: Sample }
  /** Without a pulse while the hosts start. */
  | { readonly type: "pulse"; readonly pulse?: Pulse | undefined }
  | {
      readonly type: "end";
      readonly status: RunRecord["status"];
      readonly error?: string | undefined;
      readonly record?: RunRecord | undefined;
    };

/** `sequence` counts a run's messages, so that a dashboard can tell when it has missed one. */
export type StampedTelemetry = Telemetry & { readonly format: number; readonly run: string; readonly sequence: number };

/** Whoever may be looking at a run. */
export interface Audience {
  readonly watching: boolean;
  /** `greet` is called whenever someone needs all that there is to tell. */
  open(greet: () => void): void;
  send(message: Telemetry): void;
  close(): void;
}
