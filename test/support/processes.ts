import { execFileSync } from "node:child_process";
import { expect } from "vitest";

function living() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat="], { encoding: "utf8" }).trim().split("\n");
  // An orphan stays a zombie where nothing reaps it, as in some containers.
  return rows
    .map((row) => row.trim().split(/\s+/))
    .flatMap(([pid, parent, state]) => (state.startsWith("Z") ? [] : [[Number(pid), Number(parent)]]));
}

export function descendantsOf(pid: number, table = living()): number[] {
  return table.flatMap(([child, parent]) => (parent === pid ? [child, ...descendantsOf(child, table)] : []));
}

export async function expectGone(pids: number[]) {
  await expect.poll(() => living().filter(([pid]) => pids.includes(pid)), { timeout: 20_000 }).toEqual([]);
}
