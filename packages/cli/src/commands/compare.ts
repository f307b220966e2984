import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { chosenSettings, SETTING_GROUPS, stressTask } from "@systole/runner";
import type { Comparison } from "@systole/study/compare";
import type { ComparedFigure } from "@systole/views/compare";
import { paragraphs, sections, settingsSection } from "@systole/views/terminal";
import { STRESS_OPTIONS, WORKLOADS } from "@systole/workloads";
import type { Command } from "commander";
import { settingsOf, stressOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { finishAll, openOutputs } from "../recordings.ts";
import { printJson } from "../run-work.ts";
import { columnsOf } from "../terminal/columns.ts";
import { describeProgress } from "../terminal/progress.ts";

const DEFAULT_COUNT = 16;
// These pick one design, or mean something different in each.
const LEFT_OUT: readonly string[] = ["arch", "preset", "channels", "alphaBits", "delta", "flipBit"];

/** One column for each design. */
function layOut({ designs, bits }: Comparison, groups: readonly (readonly ComparedFigure[])[]): string {
  const heading = [`One multiplication, ${bits} bits`, ...designs.map(({ name }) => name)];
  const blocks = groups.map((figures) => figures.map(({ label, text }) => [label, ...designs.map(text)]));
  const widths = heading.map((_, i) => Math.max(...[heading, ...blocks.flat()].map((cells) => cells[i].length)));
  const line = (cells: readonly string[]): string =>
    `${cells
      .map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i])))
      .join("  ")
      .trimEnd()}\n`;
  return line(heading) + blocks.map((rows) => rows.map(line).join("")).join("\nChip time (modelled)\n");
}

async function run(invocation: Invocation): Promise<number> {
  const { flags, status, notify, log } = invocation;
  const settings = await settingsOf(flags);
  const op = flags.values.op ?? "mul";
  const ownModulus = WORKLOADS.some(({ name, modulus }) => name === op && modulus);
  if (!ownModulus && (settings.bits ?? flags.values.mod) === undefined)
    throw new InputError("The comparison has no size; give --bits N or --mod M.");
  const values = { ...flags.values, op, count: flags.values.count ?? DEFAULT_COUNT };
  const stress = await stressOf({ ...flags, values }, settings);
  const study = await import("@systole/study/compare");
  const views = await import("@systole/views/compare");
  const { html } = await openOutputs(flags, ["html"]);
  let comparison: Comparison | undefined;
  try {
    comparison = await study.compare(settings, stress, stressTask(stress, "compare").workload, {
      signal: invocation.interrupted,
      notify,
      log,
      onProgress: (_, progress) => status.show(describeProgress(progress, stress.count)),
    });
    status.clear();
    if (invocation.has("json")) printJson(comparison);
    else {
      const columns = columnsOf(process.stdout);
      const notes = paragraphs(views.comparisonNotes(comparison).map(printable), columns, "  ");
      const chosen = sections([settingsSection(chosenSettings(comparison))], columns);
      process.stdout.write(
        `${chosen}\n${layOut(comparison, [views.COST_FIGURES, views.timeFigures(comparison)])}\n${notes}`,
      );
    }
  } finally {
    status.clear();
    await finishAll([() => comparison && html?.write(views.comparisonPage(comparison)), () => html?.close()]);
  }
  const failed = comparison.designs.filter(({ error }) => error).map(({ name }) => name);
  if (comparison.designs.some(({ wrong }) => wrong > 0)) return EXIT.wrong;
  if (failed.length > 0)
    throw new InputError(`Could not run ${failed.join(", ")}; the output gives each reason and its remedy.`);
  return EXIT.ok;
}

export function addCompare(program: Command): void {
  const command = program.command("compare").description("run the same work on every architecture, side by side");
  const { op, count } = STRESS_OPTIONS;
  addOptions(command, {
    ...STRESS_OPTIONS,
    op: { ...op, initial: "mul" },
    count: { ...count, initial: DEFAULT_COUNT },
  });
  addCommonFlags(addSettingFlags(command, SETTING_GROUPS, LEFT_OUT))
    .option("--json", "print the comparison as one JSON object")
    .option("--html <file>", "write an offline page with the figures and their charts");
  addExamples(
    command,
    "compare --bits 1024",
    "compare --bits 1024 --op pow --in-flight 8",
    "compare --bits 2048 --clock 400MHz --link-bandwidth 10Gb/s --html compare.html",
  );
  action(command, run);
}
