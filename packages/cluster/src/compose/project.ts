import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { ClusterError, messageOf, parseNatsUrls } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { countHosts } from "../census.ts";
import { usableBytes } from "../coordinator/capacity.ts";
import { freePort } from "../launch/broker.ts";
import type { ComposeCli } from "./compose-cli.ts";

export interface ProjectOptions {
  /** Tells this cluster from others on the same engine. */
  readonly name: string;
  notify(message: string): void;
  /** Gets what Compose prints. */
  onOutput(text: string): void;
}

export interface RunningProject {
  /** A --config that attaches a run to the cluster. It holds the broker's token. */
  readonly configFile: string;
}

// A Linux bridge has 1,023 ports.
const MAX_CONTAINERS = 1000;
// A working host with its shim and init, measured and rounded up.
const CONTAINER_BYTES = 35e6;
const NATS_PORT = "4222";

function configFileOf(name: string): string {
  if (!/^[a-z0-9][a-z0-9_-]{0,39}$/.test(name))
    throw new InputError(
      "--name takes up to 40 lower-case letters, digits, - and _, and starts with a letter or digit.",
    );
  return resolve(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "systole", `${name}.json`);
}

/** Loaded on demand: its library would otherwise slow every start. */
async function findCompose(name: string, onOutput: (text: string) => void): Promise<ComposeCli> {
  return (await import("./compose-cli.ts")).ComposeCli.find(`systole-${name}`, onOutput);
}

function savePrivately(path: string, contents: string): void {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, contents, { mode: 0o600, flag: "wx" });
    renameSync(draft, path);
  } catch (error) {
    throw new InputError(`Cannot write ${path} (${messageOf(error)}); set XDG_STATE_HOME to a folder of your own.`);
  }
}

/** A port that Docker chose would change when its container restarts, and cut off a run in progress. */
async function lastingPort(compose: ComposeCli, service: string, inside: string): Promise<string> {
  const published = await compose.read("port", [service, inside]).catch(() => "");
  return /:([1-9]\d*)\s*$/.exec(published)?.[1] ?? String(await freePort());
}

/** Starts a broker and `hosts` containers, or resizes the project to that. Resolves once every host answers. */
export async function composeUp(hosts: number, { name, notify, onOutput }: ProjectOptions): Promise<RunningProject> {
  const configFile = configFileOf(name);
  const most = Math.min(MAX_CONTAINERS, Math.floor(usableBytes() / CONTAINER_BYTES));
  if (hosts > most)
    throw new InputError(`This machine cannot hold ${hosts} containers; use --hosts auto, or at most --hosts ${most}.`);
  const compose = await findCompose(name, onOutput);
  const running = (await compose.read("ps", ["-q"])).trim() !== "";
  const port =
    process.env.SYSTOLE_NATS_PORT || (running ? await lastingPort(compose, "nats", NATS_PORT) : await freePort());
  // Each check starts a process, which adds up over hundreds of containers; readiness is counted below.
  const variables = { SYSTOLE_NATS_PORT: String(port), SYSTOLE_HEALTH_INTERVAL: "30s" };
  notify(`Starting a broker and ${hosts} host container${hosts === 1 ? "" : "s"} with Compose ${compose.version}.`);
  await compose.run("up", ["--detach", "--build", "--scale", `block=${hosts}`, "nats", "block"], variables);
  const token = (await compose.read("exec", ["-T", "nats", "cat", "/var/lib/systole/token"])).trim();
  const nats = `nats://${token}@127.0.0.1:${port}`;
  const found = await countHosts(parseNatsUrls(nats), hosts);
  if (found < hosts) {
    throw new ClusterError(
      `Only ${found} of ${hosts} host containers reached the broker; see docker logs, or try fewer --hosts.`,
    );
  }
  savePrivately(configFile, `${JSON.stringify({ format: 1, nats, attach: true })}\n`);
  return { configFile };
}

/** Removes all that `composeUp` made. False if no container was there. */
export async function composeDown({ name, onOutput }: ProjectOptions): Promise<boolean> {
  const configFile = configFileOf(name);
  const compose = await findCompose(name, onOutput);
  const found = (await compose.read("ps", ["--all", "-q"])).trim() !== "";
  await compose.run("down", ["--volumes", "--remove-orphans", "--rmi", "local"]);
  rmSync(configFile, { force: true });
  return found;
}
