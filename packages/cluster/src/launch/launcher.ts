import { Worker } from "node:worker_threads";
import { type MemoryBroker, messageOf, type NatsAddress, servePort } from "@systole/fabric";
import type { Shape } from "../coordinator/shape.ts";
import { Host, type HostOptions, newId } from "../host/host.ts";
import type { HostOrders } from "../host/main.ts";
import type { CompiledRtl } from "../own-block/block-rtl.ts";
import { bundledFile } from "./bundled-file.ts";
import { type Child, childEnvironment, spawnChild } from "./child.ts";
import FLAG_SETS from "./host-flags.json" with { type: "json" };

export interface LaunchedHost {
  readonly id: string;
  readonly pid: number | undefined;
  /** Resolves, with how it ended, once the host is gone. */
  readonly ended: Promise<string>;
  /** Works on a frozen host too. */
  kill(): void;
}

/** Starts a host on this computer for `run`. `shape` says how many there will be in all. */
export type Launcher = (run: string, name: string, shape: Shape) => LaunchedHost;

// Up to this many hosts, speed matters more than each one's memory.
const ROOMY_HOSTS = 16;
const flagSetFor = (crowd: number): keyof typeof FLAG_SETS => (crowd <= ROOMY_HOSTS ? "roomy" : "lean");

export function hostFlags(crowd: number): readonly string[] {
  return FLAG_SETS[flagSetFor(crowd)];
}

export function spawnHost(orders: HostOrders, crowd: number, env: NodeJS.ProcessEnv): Child {
  return spawnChild([...hostFlags(crowd), bundledFile("host.cjs"), flagSetFor(crowd)], orders, "ignore", env);
}

export function processLauncher(address: NatsAddress, mayUseTls: boolean, rtl?: CompiledRtl): Launcher {
  const env = childEnvironment(mayUseTls);
  return (run, name, { hosts }) => {
    const orders: HostOrders = { address, id: newId(), name, run, rtl };
    const child = spawnHost(orders, hosts, env);
    return { id: orders.id, pid: child.process.pid, ended: child.ended, kill: () => child.process.kill("SIGKILL") };
  };
}

function startInThisThread(broker: MemoryBroker, options: HostOptions): LaunchedHost {
  const host = new Host(broker.connect(), options);
  let kill = (): void => {};
  const ended = new Promise<string>((resolve) => {
    kill = () => resolve(host.close().then(() => "was stopped"));
  });
  return { id: host.id, pid: undefined, ended, kill };
}

function startInNewThread(broker: MemoryBroker, options: HostOptions): LaunchedHost {
  const id = newId();
  const worker = new Worker(bundledFile("host-thread.cjs"), { workerData: { ...options, id }, execArgv: [] });
  const cutOff = servePort(broker, worker);
  let how = "was stopped";
  worker.on("error", (error) => {
    how = `failed (${messageOf(error)})`;
  });
  const ended = new Promise<string>((resolve) => worker.on("exit", () => resolve(how))).finally(cutOff);
  return { id, pid: undefined, ended, kill: () => void worker.terminate() };
}

/** The hosts of a lone replica share the coordinator's thread. Those of several have a thread each. */
export function memoryLauncher(broker: MemoryBroker, rtl?: CompiledRtl): Launcher {
  return (run, name, { replicas }) => (replicas > 1 ? startInNewThread : startInThisThread)(broker, { name, run, rtl });
}
