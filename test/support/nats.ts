import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findNatsServer } from "@systole/cluster";
import { expect, onTestFinished } from "vitest";
import { scratch, start } from "./cli.ts";

/** A real nats-server on a free loopback port, with `config` added. It is killed when the test ends. */
export async function natsServer(config = "", { port = -1, binary = "" } = {}) {
  const file = join(scratch(), "nats.conf");
  writeFileSync(file, `host: 127.0.0.1\nport: ${port}\n${config}`);
  const child = spawn(binary || (await findNatsServer(() => {})), ["-c", file], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const closed = once(child, "close");
  const kill = async () => {
    child.kill("SIGKILL");
    await closed;
  };
  onTestFinished(kill);
  let log = "";
  await new Promise((resolve, reject) => {
    child.stderr.on("data", (chunk) => {
      log += chunk;
      if (log.includes("Server is ready") && log.includes("client connections on")) resolve(undefined);
    });
    closed.then(() => reject(new Error(`nats-server ended:\n${log}`)));
  });
  const listening = Number(/client connections on \S+:(\d+)/.exec(log)[1]);
  return {
    child,
    port: listening,
    url: `nats://127.0.0.1:${listening}`,
    kill,
    /** Resolves with the first match in the server's log. */
    async logged(pattern: RegExp) {
      await expect.poll(() => log, { timeout: 60_000 }).toMatch(pattern);
      return pattern.exec(log);
    },
    startAgain: () => natsServer(config, { port: listening, binary }),
  };
}

/** One `systole host` for each name, once all are on the broker. */
export async function hostsOn(url: string, names: string[], flags: string[] = [], options = {}) {
  const hosts = names.map((name) => start(["host", "--nats", url, "--name", name, ...flags], options));
  await Promise.all(hosts.map((host) => host.waitFor(/"host ready"/)));
  return hosts;
}
