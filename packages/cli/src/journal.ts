import { JournalFile } from "@systole/formats/journal";
import { flagOf, values } from "@systole/options";
import { plural, printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { journalCommand, readSettings, type Settings, type WorkloadRecord } from "@systole/runner";
import type { Command } from "commander";
import { readFlag } from "./config.ts";
import type { Invocation } from "./invocation.ts";

export function addJournalFlag(command: Command): Command {
  return command
    .optionsGroup("Recovery:")
    .option("--journal <file>", "keep finished batches here, so that the same command goes on from them");
}

/** Undefined without --journal. */
export async function openJournal(
  { flags, notify }: Invocation,
  settings: Settings,
  workload: WorkloadRecord,
): Promise<JournalFile | undefined> {
  const path = readFlag(flags, "journal", values.text);
  if (path === undefined) return undefined;
  if (path === "-") values.refuse(flags.nameOf("journal"), path, "name a file");
  const recording = ["wires", "trace", "vcd"].find((name) => flags.values[name] !== undefined);
  if (recording)
    throw new InputError(`${flagOf(recording)} would miss the batches that --journal spares; keep one of the two.`);
  const defaults = journalCommand({ command: workload.command }, readSettings({}));
  const journal = await JournalFile.open(path, journalCommand(workload, settings), defaults);
  if (journal.found > 0)
    notify(`Going on from ${printable(path)}, which holds ${plural(journal.found, "finished case")}.`);
  return journal;
}
