import { hostname } from "node:os";
import { KERNEL_CHOICES, serveAsHost } from "@systole/cluster";
import { flagOf, values } from "@systole/options";
import { InputError } from "@systole/rns";
import { natsAddress, readSettings, SETTINGS } from "@systole/runner";
import type { Command } from "commander";
import { readFlag } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addBlockRtlFlag, addCommonFlags, addExamples } from "../flags.ts";
import { action } from "../invocation.ts";

const FILE_SETTINGS = ["natsCreds", "natsNkey", "natsCa", "natsCert", "natsKey"] as const;

export function addHost(program: Command): void {
  const command = program
    .command("host")
    .description("join a broker as a host, for runs that use --attach")
    .option("--name <name>", "what logs and records call this host (default: the machine's name and the pid)")
    .option("--health-file <file>", "an empty file to write every second while connected")
    .option("--kernel <name>", "auto, wasm or native; auto follows each run")
    .optionsGroup("Broker:")
    .option(
      "--nats <url>",
      "the broker, or a comma list for a NATS cluster; the host waits until it is up (default: NATS_URL)",
    );
  for (const name of FILE_SETTINGS) command.option(`${flagOf(name)} <file>`, SETTINGS[name].help);
  addCommonFlags(addBlockRtlFlag(command)).setOptionValueWithSource("logLevel", "info", "default");
  addExamples(
    command,
    "host --nats nats://broker.example:4222",
    "host --nats tls://broker.example --nats-creds a.creds",
  );
  action(command, async (invocation) => {
    const { flags, log, interrupted } = invocation;
    const address = flags.values.nats ? natsAddress(readSettings(flags.values, flags.nameOf)) : undefined;
    if (!address || !log) throw new InputError("A host needs a broker to join; add --nats URL.");
    // SIGTERM is how a service ends, so only Ctrl-C counts as an interruption.
    let status: number = EXIT.ok;
    process.once("SIGINT", () => {
      status = EXIT.interrupted;
    });
    await serveAsHost({
      address,
      name: readFlag(flags, "name", values.text) ?? `${hostname()}-${process.pid}`,
      kernel: readFlag(flags, "kernel", values.choice(KERNEL_CHOICES)),
      healthFile: readFlag(flags, "healthFile", values.text),
      rtl: await invocation.blockRtl(),
      log,
      stop: interrupted,
    });
    return status;
  });
}
