import { blocksOf, checkFits, composeDown, composeUp, type ProjectOptions, wantedHosts } from "@systole/cluster";
import { fixedBits, requireProven } from "@systole/machines";
import { flagOf, shellWord, values } from "@systole/options";
import { InputError } from "@systole/rns";
import { MACHINE_GROUPS, optionsIn, SETTINGS, Workshop } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import type { Command } from "commander";
import { type Flags, readFlag, settingsOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";

const DEFAULT_NAME = "default";
const NAME_HELP = `tells this cluster from others (default: ${DEFAULT_NAME})`;

function projectOptions({ flags, log }: Invocation): ProjectOptions {
  return {
    name: readFlag(flags, "name", values.text) ?? DEFAULT_NAME,
    notify: (message) => (log ? log.info({}, message) : process.stderr.write(`${message}\n`)),
    onOutput: (text) => log?.debug({ from: "compose" }, text.trim()),
  };
}

/** The machine's flags as they were given, for the command that runs work. */
function machineFlags({ values: given }: Flags): string[] {
  return Object.keys(optionsIn(MACHINE_GROUPS)).flatMap((name) => {
    const value = given[name];
    // A record's timing profile is a document, which no flag can carry.
    if (value === undefined || typeof value === "object") return [];
    if (SETTINGS[name].value === "") return values.flag(value, name) ? [flagOf(name)] : [];
    return [flagOf(name), String(value)];
  });
}

function addUp(program: Command): void {
  const command = program
    .command("up")
    .description("start or resize a cluster of Docker containers, and print the command that uses it")
    .option("--hosts <n>", "host containers: a number, per-block or auto (default: auto)")
    .option("--name <name>", NAME_HELP);
  addCommonFlags(addSettingFlags(command, MACHINE_GROUPS));
  addExamples(command, "up --bits 256", "up --bits 1024 --hosts 17");
  action(command, async (invocation) => {
    const settings = await settingsOf(invocation.flags);
    if (fixedBits(settings) === undefined)
      throw new InputError("The cluster has no size; give --bits N or --preset NAME.");
    const machine = new Workshop(settings).machineFor(ANY_POWER);
    if (!settings.allowUnproven) requireProven(machine);
    const shape = { hosts: settings.hosts, transport: "nats", attach: false } as const;
    checkFits(machine, shape);
    const blocks = blocksOf(machine);
    const hosts = wantedHosts(blocks, shape);
    const options = projectOptions(invocation);
    if (settings.hosts === "auto" && hosts < blocks)
      options.notify(`Folding ${blocks} blocks onto one container a core; --hosts chooses another number.`);
    if (typeof settings.hosts === "number" && hosts < settings.hosts)
      options.notify(`--hosts ${settings.hosts} becomes ${hosts}, one for each block of the machine.`);
    const { configFile } = await composeUp(hosts, options);
    const down = `systole down${options.name === DEFAULT_NAME ? "" : ` --name ${options.name}`}`;
    options.notify(`The cluster is up until ${down}. Any command with this --config runs on it, dashboard too:`);
    const words = ["systole", "stress", ...machineFlags(invocation.flags), "--config", configFile];
    process.stdout.write(`${words.map(shellWord).join(" ")}\n`);
    return EXIT.ok;
  });
}

function addDown(program: Command): void {
  const command = program
    .command("down")
    .description("remove the cluster that up started")
    .option("--name <name>", NAME_HELP);
  addExamples(addCommonFlags(command), "down");
  action(command, async (invocation) => {
    const options = projectOptions(invocation);
    const found = await composeDown(options);
    options.notify(found ? `Removed the cluster named ${options.name}.` : `No cluster named ${options.name} was up.`);
    return EXIT.ok;
  });
}

export function addCompose(program: Command): void {
  addUp(program);
  addDown(program);
}
