// Shares of this computer that stand in for several: cgroups with a CPU quota, a worker in each. It needs root.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@systole/fabric";

export const SHARE_CORES = 0.15;
// The usual period of 100 ms would stop a worker for 85 ms at a time, which no real computer does.
const PERIOD_US = 10_000;
const ROOT = "/sys/fs/cgroup";
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** The greatest weight makes the quota a share's only limit, whatever else runs here. */
function limits(): { readonly folder: string; readonly files: Readonly<Record<string, string | number>> } {
  const quotaUs = SHARE_CORES * PERIOD_US;
  if (existsSync(join(ROOT, "cgroup.controllers"))) {
    if (!/\bcpu\b/.test(readFileSync(join(ROOT, "cgroup.subtree_control"), "utf8")))
      throw new Error(`${ROOT}/cgroup.subtree_control lacks the cpu controller`);
    return { folder: ROOT, files: { "cpu.max": `${quotaUs} ${PERIOD_US}`, "cpu.weight": 10_000 } };
  }
  const files = { "cpu.cfs_period_us": PERIOD_US, "cpu.cfs_quota_us": quotaUs, "cpu.shares": 102_400 };
  return { folder: join(ROOT, "cpu"), files };
}

export class Shares {
  private readonly groups: string[] = [];
  private readonly workers: { readonly child: ChildProcess; readonly closed: Promise<unknown> }[] = [];

  constructor() {
    for (const signal of SIGNALS) process.once(signal, this.abandon);
  }

  /** Makes a share. Returns the words that, put before a command, run it there. */
  add(): string[] {
    try {
      const { folder, files } = limits();
      const group = join(folder, `systole-bench-${process.pid}-${this.groups.length}`);
      mkdirSync(group);
      this.groups.push(group);
      for (const [name, value] of Object.entries(files)) writeFileSync(join(group, name), String(value));
      return ["sh", "-c", 'echo $$ >"$0" && exec "$@"', join(group, "cgroup.procs")];
    } catch (error) {
      throw new Error(`Cannot make a cgroup (${messageOf(error)}); run this section as root on Linux.`);
    }
  }

  /** Starts that many workers, a share each, as a cluster of their own. Returns its URL. */
  async cluster(size: number): Promise<string> {
    const url = await this.worker([]);
    await Promise.all(Array.from({ length: size - 1 }, () => this.worker(["--join", url])));
    return url;
  }

  async remove(): Promise<void> {
    for (const signal of SIGNALS) process.off(signal, this.abandon);
    for (const { child } of this.workers) child.kill("SIGTERM");
    await Promise.all(this.workers.map(({ closed }) => closed));
    for (const group of this.groups.splice(0)) {
      const members = (): number[] =>
        (readFileSync(join(group, "cgroup.procs"), "utf8").match(/\d+/g) ?? []).map(Number);
      // A coordinator that is still running ends once it finds its workers gone.
      for (let tries = 0; tries < 300 && members().length > 0; tries++) await sleep(100);
      rmdirSync(group);
    }
  }

  private readonly abandon = (): void => void this.remove().finally(() => process.exit(130));

  private async worker(flags: readonly string[]): Promise<string> {
    const name = `share-${this.groups.length}`;
    const [file, ...words] = [...this.add(), process.execPath, "dist/cli.js", "worker", "--name", name];
    const child = spawn(file, [...words, "--listen", "127.0.0.1:0", ...flags], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    const closed = once(child, "close");
    this.workers.push({ child, closed });
    const [said] = await Promise.race([once(child.stdout, "data"), closed]);
    const url = /ready at (\S+),/.exec(String(said))?.[1];
    if (!url) throw new Error(`Worker ${name} did not start.`);
    return url;
  }
}
