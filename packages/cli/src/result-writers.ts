import { once } from "node:events";
import { printable } from "@systole/options/text";
import { hex } from "@systole/rns";
import { type Outcome, RECORD_FORMAT, resultRecord, statusOf, VERSION, type WorkloadRecord } from "@systole/runner";
import type { Result } from "@systole/workloads";
import { stdoutLost } from "./stdout.ts";
import type { StatusLine } from "./terminal/status-line.ts";

const BUFFER_CHARACTERS = 1 << 16;

/** Where text goes. Awaiting a write lets a slow reader hold the run back. */
export interface Sink {
  write(text: string): Promise<void>;
  close(): Promise<void>;
}

/** Writes each result as it comes, and keeps none. */
export interface ResultWriter {
  add(result: Result): Promise<void>;
  /** Also after a run that ended early. */
  finish(outcome: Outcome): Promise<void>;
  /** In place of `finish`, when the run could not start. */
  abandon(): Promise<void>;
}

/** Standard output, with the results of one batch gathered into one write. */
export class StandardOutput implements Sink {
  private readonly status: StatusLine;
  private pending = "";

  constructor(status: StatusLine) {
    this.status = status;
  }

  async write(text: string): Promise<void> {
    // The run is being stopped, and the other writers still need its last results.
    if (stdoutLost.aborted) return;
    if (this.pending === "") setImmediate(this.flush);
    this.pending += text;
    if (this.pending.length >= BUFFER_CHARACTERS) this.flush();
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain").catch(() => {});
  }

  async close(): Promise<void> {
    this.flush();
  }

  private readonly flush = (): void => {
    if (this.pending === "") return;
    if (process.stdout.isTTY) this.status.clear();
    process.stdout.write(this.pending);
    this.pending = "";
  };
}

/** The only answer without a number is a curve's point at infinity. */
function listed(numbers: readonly (string | bigint)[]): string {
  return numbers.join(" ") || "infinity";
}

export function lineWriter(sink: Sink, asHex: boolean): ResultWriter {
  return {
    add({ id, value, bytes, ok }) {
      const shown = value === null ? "-" : listed([value].flat().map((number) => (asHex ? hex(number) : number)));
      return sink.write(`${printable(id)}\t${bytes ?? shown}\t${ok ? "ok" : "WRONG"}\n`);
    },
    finish: () => sink.close(),
    abandon: () => sink.close(),
  };
}

/** A leading apostrophe keeps a spreadsheet from running text as a formula. */
function csvText(text: string): string {
  const inert = /^[=+\-@\t\r＝＋－＠]/.test(text) ? `'${text}` : text;
  // A spreadsheet that splits at semicolons or tabs must not find a formula after one, inside quotes or not.
  const safe = inert.replace(/([;\t\r\n][\s"]*)(?=[=+\-@])/g, "$1'");
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Values are hex, which a spreadsheet keeps as text and so never rounds. */
export function csvWriter(sink: Sink): ResultWriter {
  let header = "id,value,ok,note\n";
  return {
    add(result) {
      const { id, value, ok, note = "" } = resultRecord(result);
      const text = `${header}${csvText(id)},${result.bytes ?? (value === null ? "" : listed([value].flat()))},${ok},${csvText(note)}\n`;
      header = "";
      return sink.write(text);
    },
    finish: () => sink.close(),
    abandon: () => sink.close(),
  };
}

/** The run's record, or as much of one as there is when no machine was started. */
export function recordOf({ record, tally, failure }: Outcome, workload: WorkloadRecord): object {
  const status = statusOf(failure);
  return record ?? { format: RECORD_FORMAT, version: VERSION, status, error: failure?.message, workload, ...tally };
}

/** The results come first, since the rest of the record is only known at the end. */
export function jsonWriter(sink: Sink, workload: WorkloadRecord): ResultWriter {
  const opening = `{"format":${RECORD_FORMAT},"results":[`;
  let started = false;
  return {
    add(result) {
      const lead = started ? "," : opening;
      started = true;
      return sink.write(lead + JSON.stringify(resultRecord(result)));
    },
    async finish(outcome) {
      const rest = JSON.stringify({ ...recordOf(outcome, workload), format: undefined }).slice(1);
      if (started || outcome.record) await sink.write(`${started ? "" : opening}],${rest}\n`);
      await sink.close();
    },
    abandon: () => sink.close(),
  };
}
