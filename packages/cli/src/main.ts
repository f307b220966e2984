import { existsSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { InputError } from "@systole/rns";
import { VERSION } from "@systole/runner";
import { Command, CommanderError } from "commander";
import { addCharacterise } from "./commands/characterise.ts";
import { addCompare } from "./commands/compare.ts";
import { addCompose } from "./commands/compose.ts";
import { addDashboard } from "./commands/dashboard.ts";
import { addDemo } from "./commands/demo.ts";
import { addExplore } from "./commands/explore.ts";
import { addExport } from "./commands/export.ts";
import { addForecast } from "./commands/forecast.ts";
import { addHost } from "./commands/host.ts";
import { addImplement } from "./commands/implement.ts";
import { addPlan } from "./commands/plan.ts";
import { addReport } from "./commands/report.ts";
import { addRsa } from "./commands/rsa.ts";
import { addRun } from "./commands/run.ts";
import { addStress } from "./commands/stress.ts";
import { addSweep } from "./commands/sweep.ts";
import { addWorker } from "./commands/worker.ts";
import { addWorkloads } from "./commands/workloads.ts";
import { exit } from "./exit.ts";
import { EXIT, reportError } from "./exit-status.ts";
import { addExamples } from "./flags.ts";
import { helpLayout } from "./help.ts";
import { stdoutLost, watchStdout } from "./stdout.ts";

// In the order of --help.
const COMMANDS: readonly ((program: Command) => void)[] = [
  addPlan,
  addWorkloads,
  addStress,
  addRun,
  addRsa,
  addSweep,
  addCompare,
  addExplore,
  addCharacterise,
  addReport,
  addExport,
  addImplement,
  addForecast,
  addWorker,
  addHost,
  addDashboard,
  addCompose,
  addDemo,
];

/** A mistyped flag is quoted whole, and may hold a broker's password. */
function usageError(text: string): string {
  return text.replace(/^error:/, "systole:").replace(/:\/\/\S*@/g, "://…@");
}

/** A container's image has no manual. */
function tutorialHint(): string {
  const path = fileURLToPath(new URL("../docs/tutorial.md", import.meta.url));
  return existsSync(path) ? `New to RNS? Start with ${path}` : "";
}

function createProgram(args: readonly string[]): Command {
  const program = new Command("systole")
    .description("Emulates RNS modular-multiplier chips as clusters of processes: real values, checked, in chip time.")
    .version(VERSION)
    .configureHelp(helpLayout(args.includes("-h")))
    .exitOverride()
    .showHelpAfterError("Add --help to see the usage.")
    .configureOutput({ outputError: (text, write) => write(usageError(text)) });
  for (const add of COMMANDS) add(program);
  return addExamples(program, "plan --bits 1024", "explore --bits 2048 --max-area 400mm2", "pow -h").addHelpText(
    "after",
    tutorialHint,
  );
}

async function main(): Promise<void> {
  // Commander knows that -5 is a number, but would take -0x5 or -1_000 for a flag. Values are trimmed.
  const args = process.argv.slice(2).map((arg) => (/^-\d/.test(arg) ? ` ${arg}` : arg));
  let failure: unknown;
  try {
    await createProgram(args).parseAsync(args, { from: "user" });
  } catch (error) {
    failure = error;
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
    else process.exitCode = reportError(error);
  }
  // A pipe that is still open on stdin must not keep a finished command alive.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
  );
  // The stream tells of a failed write only after the write's callback.
  await nextTurn();
  const { reason } = stdoutLost;
  if (reason instanceof InputError && reason !== failure) process.exitCode = reportError(reason);
  await exit();
}

// Hosts and the broker follow this process, so exiting at once leaves nothing behind.
process.on("uncaughtException", (error) => process.exit(reportError(error)));
watchStdout();
process.stderr.on("error", () => {});

await main();
