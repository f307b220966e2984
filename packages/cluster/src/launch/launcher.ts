import type { MemoryBroker, NatsAddress } from "@systole/fabric";
import { Host, newId } from "../host/host.ts";
import type { HostOrders } from "../host/main.ts";
import { bundledFile, type Child, childEnvironment, spawnChild } from "./child.ts";
import FLAG_SETS from "./host-flags.json" with { type: "json" };

export interface LaunchedHost {
  readonly id: string;
  readonly pid: number | undefined;
  /** Resolves, with how it ended, once the host is gone. */
  readonly ended: Promise<string>;
  /** Works on a frozen host too. */
  kill(): void;
}

/** Starts a host on this machine for `run`. `crowd` is how many there will be in all. */
export type Launcher = (run: string, name: string, crowd: number) => LaunchedHost;

// Up to this many hosts, speed matters more than each one's memory.
const ROOMY_HOSTS = 16;
const flagSetFor = (crowd: number): keyof typeof FLAG_SETS => (crowd <= ROOMY_HOSTS ? "roomy" : "lean");

export function hostFlags(crowd: number): readonly string[] {
  return FLAG_SETS[flagSetFor(crowd)];
}

export function spawnHost(orders: HostOrders, crowd: number, env: NodeJS.ProcessEnv): Child {
  return spawnChild([...hostFlags(crowd), bundledFile("host.cjs"), flagSetFor(crowd)], orders, "ignore", env);
}

export function processLauncher(address: NatsAddress, mayUseTls: boolean): Launcher {
  const env = childEnvironment(mayUseTls);
  return (run, name, crowd) => {
    const orders: HostOrders = { address, id: newId(), name, run };
    const child = spawnHost(orders, crowd, env);
    return { id: orders.id, pid: child.process.pid, ended: child.ended, kill: () => child.process.kill("SIGKILL") };
  };
}

export function memoryLauncher(broker: MemoryBroker): Launcher {
  return (run, name) => {
    const host = new Host(broker.connect(), { name, run });
    let kill = (): void => {};
    const ended = new Promise<string>((resolve) => {
      kill = () => resolve(host.close().then(() => "was stopped"));
    });
    return { id: host.id, pid: undefined, ended, kill };
  };
}
