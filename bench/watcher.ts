import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { EmbeddedBroker } from "@systole/cluster";
import { WebSocket } from "ws";
import type { News } from "../packages/dashboard/src/protocol.ts";
import { systole } from "./systole.ts";

const TIMEOUT_MS = 30_000;

/** Asks for what a page asks for. Resolves once it has seen a run's details and its end. */
function follow(socket: WebSocket): Promise<void> {
  let [asked, detailed] = [false, false];
  return new Promise((resolve) => {
    socket.on("message", (data) => {
      const message = JSON.parse(String(data)) as News;
      if (message.type === "details") detailed = true;
      if (message.type !== "runs" || message.runs.length === 0) return;
      const [{ id, status }] = message.runs;
      if (!asked) socket.send(JSON.stringify({ type: "show", runs: [id] }));
      asked = true;
      if (detailed && status === "complete") resolve();
    });
  });
}

async function watched<T>(url: string, env: NodeJS.ProcessEnv, work: () => Promise<T>): Promise<T> {
  const args = ["dist/cli.js", "dashboard", "--port", "0", "--nats", url];
  const server = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"], env });
  const ended = once(server, "close");
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const [page] = await once(createInterface({ input: server.stdout }), "line", { signal });
    const socket = new WebSocket(`ws://${new URL(page).host}/live`);
    const seen = follow(socket);
    await once(socket, "open", { signal });
    const result = await work();
    const late = once(AbortSignal.timeout(TIMEOUT_MS), "abort").then(() => {
      throw new Error("The dashboard did not see the run finish.");
    });
    await Promise.race([seen, late]);
    return result;
  } finally {
    server.kill();
    await ended;
  }
}

/** Multiplications a second on a broker of its own, with or without a dashboard and a client of it. */
export async function rateOnBroker(args: string, watching: boolean): Promise<number> {
  const broker = await EmbeddedBroker.start();
  try {
    const [url] = broker.address.servers;
    const env = { ...process.env, SYSTOLE_NATS_TOKEN: broker.address.token };
    const run = async (): Promise<number> =>
      (await systole(`${args} --nats ${url}`, 0, env)).record.wall.multiplicationsPerSecond;
    return await (watching ? watched(url, env, run) : run());
  } finally {
    await broker.close();
  }
}
