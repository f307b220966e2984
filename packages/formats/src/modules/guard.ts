// A thread in a module's process, where the module may keep the main one busy for ever. It ends the
// process if that grows too large, or if Systole has gone. It is bundled as dist/module-guard.js.
import { writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import type { GuardOrders } from "./protocol.ts";

// Memory fills at a few gigabytes a second, so a module gets some tens of megabytes past its limit.
const POLL_MS = 20;

const { parent, mostBytes } = workerData as GuardOrders;

function end(): void {
  process.kill(process.platform === "win32" ? process.pid : -process.pid, "SIGKILL");
}

function isOrphan(): boolean {
  try {
    // Windows keeps a dead parent's number.
    return !process.kill(parent, 0) || process.ppid !== parent;
  } catch {
    return true;
  }
}

setInterval(() => {
  if (isOrphan()) end();
  if (process.memoryUsage.rss() <= mostBytes) return;
  writeSync(2, "out of memory");
  end();
}, POLL_MS);
parentPort?.postMessage("watching");
