import { neighbourOf, withPauses } from "@systole/formats/cases";
import { meterFile, OutputFile, sourceName } from "@systole/formats/files";
import { values } from "@systole/options";
import { InputError } from "@systole/rns";
import type { WorkloadRecord } from "@systole/runner";
import type { Command } from "commander";
import { readFlag, settingsOf } from "../config.ts";
import { addExamples, addRunFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { addJournalFlag } from "../journal.ts";
import { refuseOverwrite } from "../overwrite.ts";
import { finishAll } from "../recordings.ts";
import { csvWriter, jsonWriter, lineWriter, type ResultWriter, StandardOutput } from "../result-writers.ts";
import { exitStatusOf, runWork, summariseToStderr } from "../run-work.ts";

async function openWriters(invocation: Invocation, workload: WorkloadRecord): Promise<ResultWriter[]> {
  const stdout = new StandardOutput(invocation.status);
  const csv = readFlag(invocation.flags, "csv", (value, name) =>
    value === true ? "-" : value !== false && values.text(value, name),
  );
  if (csv === "-") {
    if (invocation.has("json")) throw new InputError("--csv and --json would both go to stdout; give --csv a file.");
    return [csvWriter(stdout)];
  }
  const main = invocation.has("json") ? jsonWriter(stdout, workload) : lineWriter(stdout, invocation.has("hex"));
  return typeof csv === "string" ? [main, csvWriter(await OutputFile.open(csv, "--csv"))] : [main];
}

const gather = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("run a file of cases: JSON Lines, JSON, CSV, or published vectors")
    .argument("<FILE>", "the cases, or - for stdin")
    .option("--csv [file]", "write the results as CSV, to stdout if no file follows")
    .option("--columns <NAME=FIELD,…>", "say which field a column or key of your own holds, or NAME=ignore", gather)
    .option("--hex", "print the values as 0x hex");
  addExamples(
    addJournalFlag(addRunFlags(command)),
    "run cases.jsonl",
    "run bnmod.txt --transport memory --csv results.csv",
  );
  action(command, async (invocation, [path]) => {
    const settings = await settingsOf(invocation.flags);
    await refuseOverwrite(invocation.flags, [path]);
    const { readCases, readRenames } = await import("@systole/formats/cases");
    const renames = readFlag(invocation.flags, "columns", readRenames);
    const workload = { command: "run", file: path };
    const source = await meterFile(path);
    const writers = await openWriters(invocation, workload);
    const { notify } = invocation;
    const listener = { warn: notify, inform: invocation.has("quiet") ? () => {} : notify };
    const cases = readCases(source.chunks, sourceName(path), { listener, neighbour: neighbourOf(path), renames });
    const outcome = await runWork(invocation, settings, {
      items: source.shareRead === undefined ? withPauses(cases) : cases,
      source,
      workload,
      async onResult(result) {
        for (const writer of writers) await writer.add(result);
      },
    }).catch(async (error) => {
      await finishAll(writers.map((writer) => () => writer.abandon()));
      throw error;
    });
    await finishAll(writers.map((writer) => () => writer.finish(outcome)));
    summariseToStderr(invocation, outcome);
    return exitStatusOf(outcome);
  });
}
