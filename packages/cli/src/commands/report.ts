import { collectText, peek, readChunks, sourceName } from "@systole/formats/files";
import { values } from "@systole/options";
import { InputError } from "@systole/rns";
import type { SavedRun, TabledRun } from "@systole/views/report";
import type { Command } from "commander";
import { readFlag } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples } from "../flags.ts";
import { action } from "../invocation.ts";
import { openOutputs } from "../recordings.ts";

async function pageOf(paths: readonly string[], title: string | undefined): Promise<string> {
  const { readSavedRun, reportPage, tabledRuns, tableReportPage } = await import("@systole/views/report");
  const { parseRecords } = await import("@systole/formats/records");
  const { isSweepCsv, parseSweepCsv } = await import("@systole/study/sweep");
  const [runs, rows, warnings]: [SavedRun[], TabledRun[], string[]] = [[], [], []];
  for (const path of paths) {
    const name = sourceName(path);
    const { head, chunks } = await peek(readChunks(path), name);
    const saved = isSweepCsv(head) ? parseSweepCsv(await collectText(chunks, name, "a sweep's CSV"), name) : undefined;
    if (saved) {
      if (saved.rows.length === 0)
        throw new InputError(`${name} has a sweep's header, but no whole row; run the sweep again.`);
      for (const row of tabledRuns(saved, name)) rows.push(row);
      if (saved.rows.length < (saved.points ?? 0))
        warnings.push(`${name} has ${saved.rows.length} of its ${saved.points} points.`);
      continue;
    }
    const records = await parseRecords(chunks, name);
    for (const [i, record] of records.entries())
      runs.push(readSavedRun(record, `${records.length > 1 ? `record ${i + 1} of ` : ""}${name}`));
  }
  if (runs.length > 0 && rows.length > 0)
    throw new InputError("A page is made from records or from CSV rows; give files of one kind.");
  return rows.length > 0 ? tableReportPage(rows, { title, warning: warnings.join(" ") }) : reportPage(runs, { title });
}

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("make one offline page from saved records")
    .argument("<record...>", "files that --json or sweep --csv wrote, or - for stdin");
  addCommonFlags(command)
    .option("--html <file>", "the page to write")
    .option("--title <text>", "its heading (default: what the runs differ in)");
  addExamples(command, "report chain.json tree.json --html report.html");
  action(command, async ({ flags }, paths) => {
    if (flags.values.html === undefined) throw new InputError("The report has nowhere to go; add --html FILE.");
    const title = readFlag(flags, "title", values.text);
    const page = await pageOf(paths, title);
    const { html } = await openOutputs(flags, ["html"], paths);
    await html?.write(page);
    await html?.close();
    return EXIT.ok;
  });
}
