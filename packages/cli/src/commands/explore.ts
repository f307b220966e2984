import { count } from "@systole/options/text";
import { chosenSettings } from "@systole/runner";
import { GOAL_OPTIONS, SPACE_OPTIONS, WORK_OPTIONS } from "@systole/study/explore-options";
import type { Command } from "commander";
import { gridSource } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { finishAll, openOutputs } from "../recordings.ts";
import { printJson } from "../run-work.ts";

async function run(invocation: Invocation): Promise<number> {
  const { flags, status } = invocation;
  const { explore, explorationCsv } = await import("@systole/study/explore");
  const { explorationPage, explorationText } = await import("@systole/views/explore");
  const { csv, html } = await openOutputs(flags, ["csv", "html"]);
  const target = flags.values.tech ?? flags.values.device;
  const file = typeof target === "string" ? target : undefined;
  try {
    const exploration = await explore(gridSource(flags), {
      signal: invocation.interrupted,
      onProgress: ({ phase, done, total }) =>
        status.show(
          phase === "weighing"
            ? `weighed ${count(done)} designs`
            : `checking ${count(done)} of ${count(total)} designs`,
        ),
    });
    status.clear();
    if (invocation.has("json")) printJson(exploration);
    const chosen = chosenSettings({ settings: flags.values, workload: flags.values });
    invocation.show((columns) => explorationText(exploration, file, chosen, columns));
    await finishAll([
      () => csv?.write(explorationCsv(exploration)),
      () => html?.write(explorationPage(exploration, file)),
    ]);
    return exploration.designs.some(({ wrong }) => wrong > 0) ? EXIT.wrong : EXIT.ok;
  } finally {
    status.clear();
    await finishAll([() => csv?.close(), () => html?.close()]);
  }
}

export function addExplore(program: Command): void {
  const command = program
    .command("explore")
    .summary("search for the best design within a budget")
    .description(
      "Searches proven designs with the model, runs and checks those on the Pareto front, and names the best within " +
        "the budget. A machine or chip flag, with one value or a list, replaces the values that it would try. " +
        "--tech defaults to osu018, and --device makes an FPGA the budget.",
    );
  addCommonFlags(addOptions(addOptions(command, { ...GOAL_OPTIONS, ...WORK_OPTIONS }), SPACE_OPTIONS))
    .option("--csv <file>", "write one row a design")
    .option("--html <file>", "write an offline page with the front")
    .option("--json", "print every design, and the index of the best")
    .option("--quiet", "with --json, print no table to stderr");
  addExamples(
    command,
    "explore --bits 2048 --max-area 400mm2 --html front.html",
    "explore --bits 2048 --crt --device ecp5-85f",
    "explore --bits 256 --goal throughput --width 16,32 --max-pins 500",
  );
  action(command, run);
}
