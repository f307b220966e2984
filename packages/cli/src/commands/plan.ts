import { chosenSettings, estimateRun, MACHINE_GROUPS } from "@systole/runner";
import { describePlan } from "@systole/views/terminal";
import { recordedStress, STRESS_OPTIONS } from "@systole/workloads";
import type { Command } from "commander";
import { settingsOf, stressOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions, addSettingFlags } from "../flags.ts";
import { action } from "../invocation.ts";
import { printJson } from "../run-work.ts";

export function addPlan(program: Command): void {
  const command = program.command("plan").description("size, prove and time a machine without running it");
  addCommonFlags(addSettingFlags(addOptions(command, STRESS_OPTIONS), MACHINE_GROUPS))
    .option("--verbose", "add the critical path, links, moduli, proof and ROM")
    .option("--json", "print the machine and the chip as in a run record");
  addExamples(
    command,
    "plan --bits 2048 --width 24",
    "plan --preset kong-2048",
    "plan --arch cox-rower --bits 2048 --rowers 11",
    "plan --bits 1024 --op mul --feedback bus --link-bandwidth 10Gb/s",
  );
  action(command, async (invocation) => {
    const { flags } = invocation;
    const settings = await settingsOf(flags);
    const stress = await stressOf(flags, settings);
    const plan = estimateRun(settings, stress);
    const chosen = chosenSettings({ settings, workload: recordedStress(stress) });
    if (invocation.has("json")) printJson(plan);
    else process.stdout.write(describePlan(plan, chosen, invocation.styleFor(process.stdout)));
    return EXIT.ok;
  });
}
