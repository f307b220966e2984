// The thread that talks to a module's process while the main thread waits. It is bundled as dist/module-relay.js.
import { spawn } from "node:child_process";
import { workerData } from "node:worker_threads";
import { MEMORY_MB, type ModuleQuestion, type ModuleReply, type RelayOrders, TOO_LARGE } from "./protocol.ts";

const STDERR_KEPT = 8192;
/** The guard should act first, since V8 spends seconds collecting garbage before it gives up. */
const HEAP_LIMIT = `--max-old-space-size=${2 * MEMORY_MB}`;
const EXITS = " exits, or waits for something that never comes. Let it simply return";
const OUT_OF_MEMORY = /out of memory|allocation failed|invalid (table|array) (size|length)|invalid size/i;

const { script, url, name, port, replies } = workerData as RelayOrders;

function reply(message: ModuleReply): void {
  port.postMessage(message);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
}

// What the module prints goes to our stderr. Its own stderr carries only the last words of V8 or of the guard.
// It has a process group of its own, so that whatever it starts ends with it.
const child = spawn(process.execPath, [HEAP_LIMIT, script, url, name, String(process.pid)], {
  stdio: ["ignore", 2, "pipe", "ipc"],
  serialization: "advanced",
  detached: true,
  windowsHide: true,
  env: { ...process.env, NODE_OPTIONS: "" },
});

function kill(): void {
  try {
    if (child.pid) process.kill(process.platform === "win32" ? child.pid : -child.pid, "SIGKILL");
  } catch {
    // It has ended.
  }
}

let lastWords = "";
child.stderr?.on("data", (chunk: Buffer) => {
  lastWords = (lastWords + chunk.toString()).slice(0, STDERR_KEPT);
});
child.on("message", (message) => reply(message as ModuleReply));
child.on("error", (error) => reply({ fault: ` cannot be run (${error.message}). Try again` }));
child.on("exit", kill);
child.on("close", (_, signal) => {
  const how = signal ? ` was ended by ${signal}. Mend the module` : EXITS;
  reply({ fault: OUT_OF_MEMORY.test(lastWords) ? TOO_LARGE : how, isLast: true });
  port.close();
});
port.on("message", (message: ModuleQuestion | "stop") => {
  if (message === "stop") kill();
  else child.send(message, () => {});
});
