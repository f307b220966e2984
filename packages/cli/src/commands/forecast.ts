import { chosenSettings, SETTING_GROUPS } from "@systole/runner";
import { readSites, SITE_OPTIONS } from "@systole/study/forecast-options";
import { recordedStress, STRESS_OPTIONS } from "@systole/workloads";
import type { Command } from "commander";
import { settingsOf, stressOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { openOutputs } from "../recordings.ts";
import { printJson } from "../run-work.ts";

async function run(invocation: Invocation): Promise<number> {
  const { flags, status, notify } = invocation;
  const settings = await settingsOf(flags);
  const [stress, sites] = [await stressOf(flags, settings), readSites(flags.values, flags.nameOf)];
  const { forecast } = await import("@systole/study/forecast");
  const { forecastPage, forecastText } = await import("@systole/views/forecast");
  const { html } = await openOutputs(flags, ["html"]);
  try {
    const found = await forecast(settings, stress, sites, {
      curve: html !== undefined,
      signal: invocation.interrupted,
      notify,
      onProgress: (doing) => status.show(doing),
    });
    status.clear();
    if (invocation.has("json")) printJson(found);
    const asked = { settings, workload: recordedStress(stress) };
    invocation.show((columns) => forecastText(found, chosenSettings(asked), columns));
    await html?.write(forecastPage(found, asked));
    return EXIT.ok;
  } finally {
    status.clear();
    await html?.close();
  }
}

export function addForecast(program: Command): void {
  const command = program
    .command("forecast")
    .summary("predict how fast a stress would be emulated on several computers")
    .description(
      "Times real hosts on this computer for a few seconds, then replays the run's placement over the stated " +
        "computers and network. It predicts the rate of stress with these flags, and looks for better ones. " +
        "It never contacts the broker of --nats.",
    );
  addSettingFlags(addOptions(addOptions(command, STRESS_OPTIONS), SITE_OPTIONS), SETTING_GROUPS);
  addCommonFlags(command)
    .option("--html <file>", "write an offline page with a plot out to 1,089 computers")
    .option("--json", "print the points and the calibration")
    .option("--quiet", "with --json, print no table to stderr");
  addExamples(
    command,
    "forecast --bits 2048 --count 4096 --machines 1,2,8 --cores 16",
    "forecast --bits 1024 --network-latency 500us --network-bandwidth 1Gb/s --html forecast.html",
  );
  action(command, run);
}
