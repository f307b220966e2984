import { once } from "node:events";
import { isIP } from "node:net";
import { values } from "@systole/options";
import { InputError } from "@systole/rns";
import { SETTINGS } from "@systole/runner";
import type { Command } from "commander";
import { readFlag, settingsOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addSettingFlags } from "../flags.ts";
import { action } from "../invocation.ts";

const DEFAULT_PORT = 8420;

const address: values.Reader<string> = (value, name) => {
  const text = values.text(value, name);
  return text === "localhost" || isIP(text)
    ? text
    : values.refuse(name, value, "give an IP address, such as 0.0.0.0 for all");
};

const webUrl: values.Reader<URL> = (value, name) => {
  const url = URL.parse(values.text(value, name));
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw new InputError(`${name} must be an http:// or https:// URL without a path, such as http://127.0.0.1:8080.`);
};

function fixedToken(): string | undefined {
  const token = process.env.SYSTOLE_DASHBOARD_TOKEN || undefined;
  if (token === undefined || /^[\w-]{16,256}$/.test(token)) return token;
  throw new InputError(
    "SYSTOLE_DASHBOARD_TOKEN must be 16 to 256 letters, digits, - or _; change it, or unset it for a random one.",
  );
}

export function addDashboard(program: Command): void {
  const command = program
    .command("dashboard")
    .description("serve a live page: start runs, or watch those on --nats URL")
    .option("--port <n>", `0 for any free port (default: ${DEFAULT_PORT} if it is free)`)
    .option("--bind <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--public-url <url>", "where browsers reach the page, behind a published port or a proxy")
    .option("--attach", SETTINGS.attach.help);
  addCommonFlags(addSettingFlags(command, ["Broker", "Recovery"]));
  addExamples(command, "dashboard", "dashboard --nats nats://127.0.0.1:4222 --attach");
  action(command, async (invocation) => {
    const { flags, interrupted, notify, log } = invocation;
    const port = readFlag(flags, "port", values.whole(0, 65535));
    // SIGTERM is how a service ends, so only Ctrl-C counts as an interruption.
    let status: number = EXIT.ok;
    process.once("SIGINT", () => {
      status = EXIT.interrupted;
    });
    const { startDashboard } = await import("@systole/dashboard");
    const { parseRecords } = await import("@systole/formats/records");
    const dashboard = await startDashboard({
      ...{ notify, log, parseRecords, token: fixedToken() },
      ports: port === undefined ? [DEFAULT_PORT, 0] : [port],
      bind: readFlag(flags, "bind", address) ?? "127.0.0.1",
      publicUrl: readFlag(flags, "publicUrl", webUrl),
      settings: await settingsOf(flags),
    });
    process.stdout.write(`${dashboard.url}\n`);
    if (process.stderr.isTTY) notify("Open that URL in a browser. Ctrl-C stops the dashboard.");
    if (!interrupted.aborted) await once(interrupted, "abort");
    await dashboard.close();
    return status;
  });
}
