import { type Observer, OutputFile, type RunRecord, values, wiresObserver } from "@systole/study";
import { type Flags, readFlag } from "./config.ts";

/** The files that the output flags ask for. They are opened before the run, so a bad path costs nothing. */
export interface Recordings {
  readonly observers: readonly Observer[];
  /** Finishes the files, also after a run that ended early. */
  close(record: RunRecord | undefined): Promise<void>;
}

export async function openRecordings(flags: Flags): Promise<Recordings> {
  const path = readFlag(flags, "wires", values.text);
  const wires = path === undefined ? undefined : await OutputFile.open(path, "--wires");
  return { observers: wires ? [wiresObserver(wires)] : [], close: async () => wires?.close() };
}
