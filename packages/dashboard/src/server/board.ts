import { isMapping, showFigures } from "@systole/options";
import { chosenSettings, type Pulse, type RunRecord, type Telemetry, type WorkloadRecord } from "@systole/runner";
import { WORKLOADS } from "@systole/workloads";
import { isLive, type RunDetails, type RunSummary } from "../protocol.ts";
import { repeatOf } from "./command.ts";
import { History } from "./history.ts";

/** A 65 × 65 run holds a few megabytes. */
export const RUNS_KEPT = 24;

export interface Entry {
  summary: RunSummary;
  details: RunDetails;
  record?: RunRecord | undefined;
  readonly history: History;
}

function finalPulse(record: RunRecord, last: Pulse | undefined): Pulse {
  const { checked, wrong, failures, wall, traffic, cluster } = record;
  const { hosts, hopLatencyUs, broker, verdict, multiplications, runSeconds } = wall;
  return {
    ...{ checked, wrong, failures, multiplications, runSeconds, traffic },
    // The cases that a stop cut short still count as work.
    done: Math.max(checked, last?.done ?? 0),
    total: record.status === "complete" ? checked : (last?.total ?? null),
    lanes: cluster.lanes,
    wall: { hosts, hopLatencyUs, broker, verdict },
    recentHopUs: null,
    recoveries: cluster.recoveries,
    recoveryCauses: cluster.recoveryCauses,
  };
}

/** Every summary goes out with every change, so a document in it shrinks to its name. */
function briefly(workload: WorkloadRecord): WorkloadRecord {
  const entries = Object.entries(workload).map(([key, value]) => [key, isMapping(value) ? value.name : value]);
  return Object.fromEntries(entries);
}

/** The latest state of the runs that the dashboard knows. A part is replaced, never changed, so pages compare by identity. */
export class Board {
  /** Oldest first. */
  readonly entries = new Map<string, Entry>();
  readonly listeners = new Set<() => void>();
  overview: { readonly runs: readonly RunSummary[]; readonly brokerUp: boolean } = { runs: [], brokerUp: true };
  private seen = 0;

  /** Telemetry of a run that has not started, or has been forgotten, is dropped. */
  hear(id: string, source: RunSummary["source"], message: Telemetry): void {
    const entry = this.entries.get(id) ?? (message.type === "start" ? this.add(id, source, message) : undefined);
    if (!entry) return;
    if (entry.summary.status === "lost") this.amend(entry, { status: "running", error: undefined });
    if (message.type === "picture") {
      const { arch, preset, bits, arrays, rows, columns, topology, feedback } = message.picture.machine;
      entry.details = { picture: message.picture, live: entry.details.live };
      this.amend(entry, { machine: { arch, preset, bits, arrays, rows, columns, topology, feedback } });
    } else if (message.type === "placement") entry.details = { ...entry.details, placement: message.hosts };
    else if (message.type === "sample") entry.details = { ...entry.details, sample: message.sample };
    else if (message.type === "pulse" && message.pulse) {
      entry.history.add(message.pulse);
      this.amend(entry, { status: "running" });
      this.takePulse(entry, message.pulse);
    } else if (message.type === "end") this.end(entry, message);
    this.publish();
  }

  lose(id: string): void {
    const entry = this.entries.get(id);
    if (!entry || !isLive(entry.summary)) return;
    this.amend(entry, { status: "lost", error: "The run has gone silent; it was killed, or has lost the broker." });
    this.publish();
  }

  setBrokerUp(brokerUp: boolean): void {
    if (brokerUp !== this.overview.brokerUp) this.publish(brokerUp);
  }

  private add(id: string, source: RunSummary["source"], { workload, settings }: Telemetry & { type: "start" }): Entry {
    const summary: RunSummary = {
      ...{ id, source, workload: briefly(workload), ...repeatOf(workload, settings) },
      chosen: chosenSettings({ workload, settings }),
      number: ++this.seen,
      status: "starting",
      transport: settings.transport,
      checked: 0,
      wrong: 0,
      progress: null,
      hasRecord: false,
    };
    if (this.entries.size >= RUNS_KEPT) {
      const known = [...this.entries.values()].map((entry) => entry.summary);
      const spare = known.find((run) => !isLive(run)) ?? known.find((run) => run.source !== "form") ?? known[0];
      this.entries.delete(spare.id);
    }
    const entry = { summary, details: {}, history: new History() };
    this.entries.set(id, entry);
    return entry;
  }

  private takePulse(entry: Entry, pulse: Pulse): void {
    const { checked, wrong, done, total } = pulse;
    entry.details = { ...entry.details, live: { pulse, history: entry.history.readings } };
    this.amend(entry, { checked, wrong, progress: total ? Math.min(1, done / total) : null });
  }

  private end(entry: Entry, { status, error, record }: Telemetry & { type: "end" }): void {
    // A file's record has lost its results on the way in, so the file is the better copy.
    entry.record = entry.summary.source === "file" ? undefined : record;
    this.amend(entry, { status, error, hasRecord: entry.record !== undefined });
    if (!record) return;
    this.amend(entry, {
      figures: WORKLOADS.flatMap(({ name, figures = {} }) => showFigures(figures, Object(record)[name])),
    });
    const { picture, live } = entry.details;
    if (picture?.chip.blocks.length === record.chip.blocks.length)
      entry.details = { ...entry.details, picture: { ...picture, chip: record.chip, rtl: record.rtl } };
    this.takePulse(entry, finalPulse(record, live?.pulse));
  }

  private amend(entry: Entry, changes: Partial<RunSummary>): void {
    entry.summary = { ...entry.summary, ...changes };
  }

  private publish(brokerUp = this.overview.brokerUp): void {
    this.overview = { runs: [...this.entries.values()].map((entry) => entry.summary).reverse(), brokerUp };
    for (const listener of this.listeners) listener();
  }
}
