import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism, cpus, hostname } from "node:os";
import { posix } from "node:path";

/** The processor time that a computer may use. */
export interface Processors {
  /** A fraction where a cgroup sets a quota, as `docker --cpus` does. */
  readonly cores: number;
  /** Containers on one kernel count as computers, but share that kernel's cores. */
  readonly kernel: string;
  readonly kernelCores: number;
}

function readText(path: string): string {
  try {
    return readFileSync(path, "utf8").trim();
  } catch {
    // This is not Linux, or the cgroup has another version.
    return "";
  }
}

/** The tightest CPU quota on this process, in cores, under cgroup v1 or v2. */
export function cpuQuota(read: (path: string) => string = readText): number {
  let least = Number.POSITIVE_INFINITY;
  for (const line of read("/proc/self/cgroup").split("\n")) {
    const [, controllers, own] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (own === undefined || !(controllers === "" || controllers.split(",").includes("cpu"))) continue;
    // A parent's quota binds too, and a container sees its own group as the root.
    for (let group = own, below = ""; group !== below; below = group, group = posix.dirname(group)) {
      const file = (name: string): string => read(posix.join("/sys/fs/cgroup", controllers && "cpu", group, name));
      const [quota, period] = controllers
        ? [file("cpu.cfs_quota_us"), file("cpu.cfs_period_us")]
        : file("cpu.max").split(" ");
      if (Number(quota) > 0) least = Math.min(least, Number(quota) / Number(period));
    }
  }
  return least;
}

/** The processor time that a process's threads have taken so far. Only Linux tells; elsewhere it is 0. */
export function processorTimeUs(pid: number | undefined): number {
  const tasks = `/proc/${pid}/task`;
  const threads = existsSync(tasks) ? readdirSync(tasks) : [];
  return threads.reduce((us, thread) => us + Number(readText(`${tasks}/${thread}/schedstat`).split(" ")[0]) / 1000, 0);
}

let here: Processors | undefined;

export function processorsHere(): Processors {
  here ??= {
    cores: Math.min(availableParallelism(), cpuQuota()),
    kernel: readText("/proc/sys/kernel/random/boot_id") || hostname(),
    kernelCores: Math.max(cpus().length, availableParallelism()),
  };
  return here;
}

/** What a host said of its processors, unless that makes no sense. */
export function readProcessors(said: unknown): Processors | undefined {
  const { cores, kernel, kernelCores } = Object(said) as Processors;
  const sane = [cores, kernelCores].every((amount) => Number.isFinite(amount) && amount > 0);
  return sane ? { cores, kernel: String(kernel), kernelCores } : undefined;
}

/** The cores of these hosts' computers together. A host that names no processors runs here. */
export function totalCores(
  hosts: readonly { readonly computer: string; readonly processors?: Processors | undefined }[],
): number {
  const computers = new Map(hosts.map(({ computer, processors }) => [computer, processors ?? processorsHere()]));
  const kernels = new Map<string, number>();
  for (const { cores, kernel, kernelCores } of hosts.length > 0 ? computers.values() : [processorsHere()])
    kernels.set(kernel, Math.min(kernelCores, (kernels.get(kernel) ?? 0) + cores));
  return Number([...kernels.values()].reduce((sum, cores) => sum + cores, 0).toFixed(3));
}
