import { OutputFile } from "@systole/formats/files";
import {
  DEFAULT_TRACE_STEPS,
  perfettoObserver,
  stepRange,
  type TraceWindow,
  vcdObserver,
  wiresObserver,
} from "@systole/formats/trace";
import { flagOf, values } from "@systole/options";
import type { Observer, RunRecord } from "@systole/runner";
import { type Flags, readFlag } from "./config.ts";
import { refuseOverwrite } from "./overwrite.ts";

/** The files that the output flags ask for. They are opened before the run, so a bad path costs nothing. */
export interface Recordings {
  readonly observers: readonly Observer[];
  /** Finishes the files, also after a run that ended early. */
  close(record: RunRecord | undefined): Promise<void>;
}

/** Opens the files that these flags name, unless one is also another flag's or one of `inputs`. */
export async function openOutputs<Name extends string>(
  flags: Flags,
  names: readonly Name[],
  inputs: readonly string[] = [],
): Promise<Partial<Record<Name, OutputFile>>> {
  await refuseOverwrite(flags, [...inputs, ...(flags.modules ?? [])], names);
  const files: Partial<Record<Name, OutputFile>> = {};
  try {
    for (const name of names) {
      const path = readFlag(flags, name, values.text);
      if (path === "-") values.refuse(flags.nameOf(name), path, "name a file");
      if (path !== undefined) files[name] = await OutputFile.open(path, flagOf(name));
    }
  } catch (error) {
    // Closing removes those that were made just now.
    for (const name of names) await files[name]?.close();
    throw error;
  }
  return files;
}

/** Runs them all, so that one full disk does not cost the other files, and then throws the first error. */
export async function finishAll(tasks: readonly (() => Promise<unknown> | undefined)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const task of tasks) await task()?.catch((error) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}

async function writeReport(file: OutputFile, record: RunRecord): Promise<void> {
  const { readSavedRun, reportPage } = await import("@systole/views/report");
  await file.write(reportPage([readSavedRun(record, "the run's record")]));
}

function readWindow(flags: Flags): TraceWindow {
  const number = readFlag(flags, "traceCase", values.whole(1, 1e12));
  return { ...(readFlag(flags, "traceSteps", stepRange) ?? DEFAULT_TRACE_STEPS), position: number && number - 1 };
}

export async function openRecordings(flags: Flags): Promise<Recordings> {
  const window = readWindow(flags);
  const stretch = readFlag(flags, "traceStretch", values.whole(1, 1000));
  const files = await openOutputs(flags, ["wires", "trace", "vcd", "html"]);
  const { wires, trace, vcd, html } = files;
  const traces = [trace && perfettoObserver(trace, window, stretch), vcd && vcdObserver(vcd, window)].filter(
    (observer) => observer !== undefined,
  );
  return {
    observers: [...(wires ? [wiresObserver(wires)] : []), ...traces],
    close: (record) =>
      finishAll([
        ...traces.map((observer) => () => observer.finish(record?.status === "complete")),
        () => html && record && writeReport(html, record),
        ...Object.values(files).map((file) => () => file.close()),
      ]),
  };
}
