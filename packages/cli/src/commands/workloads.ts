import { resolve } from "node:path";
import { sourceName } from "@systole/formats/files";
import { openModule } from "@systole/formats/modules";
import { readOptions } from "@systole/options";
import { hex } from "@systole/rns";
import { resultRecord } from "@systole/runner";
import {
  type Answer,
  type CommandFiles,
  type Result,
  type Runnable,
  WORKLOADS,
  type Workload,
} from "@systole/workloads";
import type { Command } from "commander";
import { loadFiles, readDocument, settingsOf } from "../config.ts";
import { addExamples, addOptions, addRunFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { refuseOverwrite } from "../overwrite.ts";
import { exitStatusOf, printJson, runWork, summariseToStderr } from "../run-work.ts";

function sourcesOf(invocation: Invocation): CommandFiles {
  const { flags } = invocation;
  return {
    async document(path) {
      await refuseOverwrite(flags, [path]);
      return readDocument(path);
    },
    async module(path) {
      await refuseOverwrite(flags, [path]);
      return openModule(path);
    },
    async key(path) {
      await refuseOverwrite(flags, [path]);
      return (await import("@systole/formats/rsa")).readCurveKey(path);
    },
    warn: invocation.notify,
    checkZeros: (text, name) => invocation.checkZeros(text, name),
    name: sourceName,
    absolute: (path) => (path === "-" ? path : resolve(path)),
  };
}

/** A number a line. */
function lines(value: Answer, asHex: boolean, empty = ""): string {
  const numbers = [value].flat().map((number) => (asHex ? hex(number) : String(number)));
  return `${numbers.join("\n") || empty}\n`;
}

function addWorkload(program: Command, { name, command: own }: Workload): void {
  if (!own) return;
  const command = program.command(name).description(own.description);
  for (const [argument, help] of own.arguments) command.argument(argument, help);
  addOptions(command, own.options).option("--hex", "print the value as 0x hex");
  action(addExamples(addRunFlags(command), ...own.examples), async (invocation, args) => {
    const { flags } = invocation;
    for (const [i, argument] of args.entries()) {
      const label = own.arguments[Math.min(i, own.arguments.length - 1)][0].replace(/\W/g, "");
      if (label !== "FILE" && !own.checksZeros) invocation.checkZeros(argument, label);
    }
    for (const [key, { value }] of Object.entries(own.options)) {
      if (key !== "mod" && value !== "file" && !own.checksZeros)
        invocation.checkZeros(flags.values[key], flags.nameOf(key));
    }
    const options = readOptions(own.options, await loadFiles(flags.values, own.options), flags.nameOf);
    const settings = await settingsOf(flags);
    const { cases, recorded } = await own.read(args, options, sourcesOf(invocation));
    const results: Result[] = [];
    const outcome = await runWork(invocation, settings, {
      items: cases as readonly Runnable[],
      total: cases.length,
      workload: { command: name, ...recorded },
      onResult: (result) => void results.push(result),
    });
    summariseToStderr(invocation, outcome);
    if (invocation.has("json")) {
      if (outcome.record) printJson({ ...outcome.record, results: results.map(resultRecord) });
    } else {
      const texts = results.flatMap(({ value, bytes }) =>
        value === null ? [] : bytes ? `${bytes}\n` : lines(value, invocation.has("hex"), own.empty),
      );
      process.stdout.write(texts.join("\n"));
    }
    return exitStatusOf(outcome);
  });
}

/** The commands that workloads describe for themselves. */
export function addWorkloads(program: Command): void {
  for (const workload of WORKLOADS) addWorkload(program, workload);
}
