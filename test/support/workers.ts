import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { start } from "./cli.ts";

/** A `systole worker` with one host, on a free loopback port unless `flags` say otherwise, once it is ready. */
export async function worker(name: string, flags = "", options = {}) {
  const own = `worker --name ${name} --hosts 1 --listen 127.0.0.1:0 ${flags}`.trim();
  const started = start(own, options);
  const [, url, routePort] = await started.waitFor(/is ready at (\S+),.* port (\d+)/, "stdout");
  return { ...started, url, routePort: Number(routePort) };
}

/** Work for a few seconds on any computer, in several batches, that logs its progress. */
export const LONG_WORK =
  "stress --bits 256 --count 48 --lanes 4 --exponent-bits 48 --link-delay 2ms --checkpoint-steps 8 --attach --json --log-level debug";

/** The record of a run that was started with `--json`, and that must be right. */
export async function rightRecord(run, checked: number) {
  const { status, stdout, stderr } = await run.done;
  expect(status, stderr.slice(-2000)).toBe(0);
  const record = JSON.parse(stdout);
  expect(record).toMatchObject({ status: "complete", checked, wrong: 0 });
  return record;
}

/** Those of these processes whose command line matches. */
export function running(pids: number[], pattern: RegExp): number[] {
  const rows = execFileSync("ps", ["-o", "pid=,args=", "-p", pids.join()], { encoding: "utf8" }).split("\n");
  return rows.filter((row) => pattern.test(row)).map((row) => Number.parseInt(row, 10));
}
