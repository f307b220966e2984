import type { PlannedCore } from "@systole/hardware/core";
import { values } from "@systole/options";
import { InputError } from "@systole/rns";
import type { Settings } from "@systole/runner";
import { STRESS_OPTIONS } from "@systole/workloads";
import type { Command } from "commander";
import { type Flags, readFlag, stressOf } from "./config.ts";
import { addOptions } from "./flags.ts";
import type { Invocation } from "./invocation.ts";

export const MAX_COUNT = 10_000;
// Every step of every case is written out or simulated, so this is far below the default of stress.
export const EXPONENT_BITS = 8;
export const CORE_CASES = 4;

/** The flags that only a clocked core takes. */
export const CORE_FLAGS = ["prefix", "formula", "curve", "lazy"];

export function addFolderFlags(command: Command): Command {
  return command
    .option("--mod <M>", "the modulus, at least 1")
    .option("--out <dir>", "the folder to write into; files of your own there are never replaced");
}

export function addCaseFlags(command: Command, operations: string, count: number): Command {
  return command
    .option("--op <name>", operations)
    .option("--count <n>", `operations to record (default: ${count})`)
    .option("--exponent-bits <n>", `the length of each exponent (default: ${EXPONENT_BITS})`)
    .option("--seed <seed>", "chooses the operands (default: 1)");
}

export function addCoreFlags(command: Command): Command {
  command.option("--prefix <name>", "what a clocked core's module names start with (default: systole)");
  return addOptions(
    command,
    Object.fromEntries(Object.entries(STRESS_OPTIONS).filter(([name]) => CORE_FLAGS.includes(name))),
  );
}

export function folderOf(flags: Flags): string {
  const out = readFlag(flags, "out", values.text);
  if (out === undefined) throw new InputError("There is no folder to write into; add --out DIR.");
  if (out === "-") values.refuse(flags.nameOf("out"), out, "an export is several files, so name a folder");
  return out;
}

/** Says which flags mean nothing to the machine or to the work, since an export prints no summary that would. */
export function noteUnheeded({ flags, notify }: Invocation, op: string, notes: readonly string[]): void {
  const idle = op === "pow" ? [] : ["exponentBits", "schedule"].filter((name) => flags.values[name] !== undefined);
  for (const name of idle) notify(`${flags.nameOf(name)} has no effect on ${op}.`);
  for (const note of notes) if (/no effect|work for only/.test(note)) notify(note);
}

/** The clocked core that the flags ask for. */
export async function plannedCore(invocation: Invocation, settings: Settings): Promise<PlannedCore> {
  const { flags } = invocation;
  const { planCore, readPrefix } = await import("@systole/hardware/core");
  const count = readFlag(flags, "count", values.whole(1, MAX_COUNT)) ?? CORE_CASES;
  const isPower = (flags.values.op ?? "pow") === "pow";
  const given = { exponentBits: isPower ? EXPONENT_BITS : undefined, ...flags.values, count };
  const stress = await stressOf({ ...flags, values: given }, settings);
  const planned = planCore(settings, stress, readFlag(flags, "prefix", readPrefix));
  noteUnheeded(invocation, stress.op, planned.driver.machine.description.notes);
  if (flags.values.pinRate !== undefined) invocation.notify(`${flags.nameOf("pinRate")} has no effect on a core.`);
  return planned;
}
