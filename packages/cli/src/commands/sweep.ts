import { values } from "@systole/options";
import { count, plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { Interrupted, SETTING_GROUPS, sharedSettings } from "@systole/runner";
import { LISTED } from "@systole/study/lists";
import type { Grid } from "@systole/study/sweep";
import type { SavedRun, TabledRun } from "@systole/views/report";
import { sections, settingsSection } from "@systole/views/terminal";
import { STRESS_OPTIONS } from "@systole/workloads";
import type { Command } from "commander";
import { gridSource, readFlag } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { finishAll, openOutputs } from "../recordings.ts";
import type { SweepFile } from "../sweep-file.ts";
import { describeProgress } from "../terminal/progress.ts";
import { sweepTable } from "../terminal/sweep-table.ts";

async function openCsv(invocation: Invocation, grid: Grid): Promise<SweepFile | undefined> {
  const { flags, notify } = invocation;
  const [path, resume] = [readFlag(flags, "csv", values.text), invocation.has("resume")];
  if (path === "-") values.refuse(flags.nameOf("csv"), path, "name a file");
  if (path !== undefined) return (await import("../sweep-file.ts")).SweepFile.open(path, grid, resume, notify);
  if (resume) throw new InputError("--resume continues the rows of a file; add --csv FILE.");
  return undefined;
}

/** Commander would keep only the last value of a flag that is repeated. */
function addUpRepeats(command: Command): void {
  for (const option of command.options) {
    const name = option.attributeName();
    if (!LISTED.has(name) && name !== "nats") continue;
    option.argParser((value, before: unknown) => (before === undefined ? value : [before, value].flat()));
  }
}

async function sweep(invocation: Invocation): Promise<number> {
  const { flags, status, notify, log } = invocation;
  const { parseSweepCsv, readGrid, runSweep, shapeCaveat } = await import("@systole/study/sweep");
  const grid = await readGrid(gridSource(flags));
  const { points } = grid;
  const caveat = points.map(({ settings }) => shapeCaveat(grid.swept, settings)).find(Boolean);
  for (const sentence of grid.warnings) notify(sentence);
  if (caveat) invocation.caution(caveat);
  const [json, quiet] = [invocation.has("json"), invocation.has("quiet")];
  const views = await import("@systole/views/report");
  const { readSavedRun, reportPage, tabledRuns, tableReportPage } = views;
  const scales = views.SCALED.some((name) => grid.swept.includes(name));
  if (flags.values.svg !== undefined && !scales)
    throw new InputError(
      "--svg plots the speed-up over a list of --hosts or --replicas; add one, such as --hosts 1,2,4.",
    );
  const { html, svg } = await openOutputs(flags, ["html", "svg"]);
  const csv = await openCsv(invocation, grid).catch(async (error) => {
    await html?.close();
    await svg?.close();
    throw error;
  });
  const kept = [...(csv?.kept.values() ?? [])];
  const table = sweepTable(grid);
  const runs: SavedRun[] = [];
  const failures: Error[] = [];
  const notes = new Set<string>();
  let [done, wrong] = [kept.length, kept.filter(({ cells }) => cells.wrong !== "0").length];
  let warning: string | undefined;

  // The points from before have rows, but no records.
  const resumed = (): TabledRun[] | undefined => {
    const saved = csv && kept.length > 0 ? parseSweepCsv(csv.text, "--csv") : undefined;
    return saved && tabledRuns(saved, "--csv");
  };
  const pageText = (): string => {
    const saved = resumed();
    return saved ? tableReportPage(saved, { warning }) : reportPage(runs, { warning });
  };
  const showScaling = async (): Promise<void> => {
    const plotted = resumed()?.flatMap((run) => (run.figures ? { ...run, ...run.figures } : []));
    const all = plotted ?? runs.filter(views.isMeasured);
    const lines = views.scalingLines(all, views.varyingFactors(all));
    invocation.show((columns) => views.scalingText(lines, columns));
    if (svg && lines.length === 0) notify("No two points ran on different numbers of hosts, so --svg has no plot.");
    if (svg && lines.length > 1) notify(`--svg has the first of ${lines.length} plots; --html shows more.`);
    if (lines.length > 0) await svg?.write(views.scalingSvg(lines[0]));
  };

  const rows = runSweep(points, {
    signal: invocation.interrupted,
    done: csv?.kept,
    notify,
    log,
    onProgress: (i, progress) =>
      status.show(`point ${i + 1} of ${points.length}: ${describeProgress(progress, points[i].stress.count)}`),
  });
  invocation.show((columns) => sections([settingsSection(sharedSettings(points))], columns) + table.header);
  if (json) process.stdout.write("[");
  try {
    for await (const row of rows) {
      const { record, failure } = row;
      status.clear();
      if (json) process.stdout.write(`${done > kept.length ? "," : ""}\n${JSON.stringify(record)}`);
      if (html || scales) runs.push(readSavedRun(record, `point ${done + 1}`));
      if (failure) failures.push(failure);
      // The caveat stands for every shape's own note that the delays were measured on another.
      for (const note of record.machine?.notes ?? [])
        if (!(caveat && note.startsWith("The delays of"))) notes.add(note);
      if (record.wrong) wrong++;
      done++;
      await csv?.add(row);
      invocation.show(() => table.line(row));
    }
  } catch (error) {
    warning = `${error instanceof Interrupted ? "Interrupted" : "Stopped"} after ${count(done)} of ${plural(points.length, "point")}.`;
    notify(warning);
    throw error;
  } finally {
    status.clear();
    if (json) process.stdout.write("\n]\n");
    await finishAll([
      () => (done > 0 ? html?.write(pageText()) : undefined),
      () => (scales ? showScaling() : undefined),
      () => html?.close(),
      () => svg?.close(),
      () => csv?.close(),
    ]);
  }

  if (!quiet) for (const note of notes) invocation.caution(note);
  if (wrong > 0) notify(`${count(wrong)} of ${plural(done, "point")} gave wrong results.`);
  if (failures.length > 0)
    notify(`${count(failures.length)} of ${plural(done, "point")} failed; each row gives its reason.`);
  if (wrong > 0) return EXIT.wrong;
  if (failures.length === 0) return EXIT.ok;
  return failures.every((failure) => failure instanceof InputError) ? EXIT.badInput : EXIT.clusterFailed;
}

export function addSweep(program: Command): void {
  const command = program
    .command("sweep")
    .summary("run stress on every combination of lists and ranges")
    .description(
      "Runs stress on every combination of comma lists and ranges: 1..10, 256..1024:256, 64..4096:x2. Any flag with " +
        'a value takes them, except --mod and the broker and output flags. Repeated flags add up, and "default" in a list leaves the flag out.',
    );
  addCommonFlags(addSettingFlags(addOptions(command, STRESS_OPTIONS), SETTING_GROUPS))
    .option("--csv <file>", "write one row a point, as each finishes")
    .option("--resume", "run only the points that the --csv file lacks")
    .option("--html <file>", "write an offline page with the scaling curves")
    .option("--svg <file>", "plot the speed-up over a list of --hosts or --replicas")
    .option("--json", "print an array of run records")
    .option("--quiet", "print no notes or progress rows to stderr");
  addUpRepeats(command);
  addExamples(
    command,
    "sweep --bits 256,1024,2048 --topology chain,tree,row --link-latency 0ns,5ns --op mul --count 4 --csv s.csv --html s.html",
    "sweep --bits 512 --hosts 1,2,4 --lanes 16,256 --count 256 --html hosts.html",
    "sweep --bits 2048 --count 4096 --transport hybrid --hosts 1,2,4 --svg scaling.svg",
  );
  action(command, sweep);
}
