import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CLI, scratch, start, systole } from "./support/cli.ts";
import { descendantsOf, expectGone } from "./support/processes.ts";

/** A run that would take far longer than any test, once its first batches have finished. */
async function longRun(flags = "") {
  const temporary = scratch();
  const args = `stress --bits 128 --count 100000000 --lanes 4 --exponent-bits 16 --hosts 3 --json --log-level debug ${flags}`;
  const run = start(args.trim(), { env: { TMPDIR: temporary } });
  const { pids, brokerPid } = JSON.parse((await run.waitFor(/^.*"cluster ready".*\n/m))[0]);
  // Three replicas have a dozen in flight.
  await run.waitFor(/"batch":48,/);
  const all = descendantsOf(run.child.pid);
  expect(all).toEqual(expect.arrayContaining([...pids, brokerPid]));
  const ended = async () => {
    const result = await run.done;
    await expectGone(all);
    expect(existsSync(temporary) && readdirSync(temporary)).toEqual([]);
    return result;
  };
  return { ...run, pids, brokerPid, ended };
}

test.each(["SIGINT", "SIGTERM"])("%s gives exit 130 and the record so far, and leaves no process", async (signal) => {
  const run = await longRun();
  run.child.kill(signal);
  const { status, stdout } = await run.ended();
  expect(status).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ status: "interrupted", wrong: 0 });
  expect(JSON.parse(stdout).checked).toBeGreaterThan(0);
});

test.each(["SIGINT", "SIGTERM"])("%s ends a run that reads a silent FIFO", async (signal) => {
  const fifo = join(scratch(), "cases");
  execFileSync("mkfifo", [fifo]);
  const run = start(["run", fifo, "--transport", "memory"]);
  const writer = await open(fifo, "w");
  onTestFinished(() => writer.close());
  run.child.kill(signal);
  expect((await run.done).stderr).toContain("Interrupted");
  expect(run.child.signalCode ?? run.child.exitCode).toBeOneOf([signal, 130]);
});

test("SIGKILL leaves no process", async () => {
  const run = await longRun();
  run.child.kill("SIGKILL");
  expect((await run.ended()).status).toBeNull();
});

test("without recovery, a host that dies gives exit 3 and is named", async () => {
  const run = await longRun("--max-recoveries 0");
  process.kill(run.pids[1], "SIGKILL");
  const { status, stderr, stdout } = await run.ended();
  expect(stderr).toMatch(new RegExp(`host host-\\d \\(pid ${run.pids[1]}\\) was killed by SIGKILL`));
  expect([status, JSON.parse(stdout).status]).toEqual([3, "failed"]);
});

test("without recovery, a broker that dies gives exit 3 and is named", async () => {
  const run = await longRun("--max-recoveries 0");
  process.kill(run.brokerPid, "SIGKILL");
  const { status, stderr } = await run.ended();
  expect(stderr).toMatch(/the embedded broker died \(nats-server got SIGKILL\)/);
  expect(status).toBe(3);
});

test("a machine that cannot start the broker or the hosts says which of its limits to change", async () => {
  const noFolder = await systole("mul 2 3 --mod 5", { env: { TMPDIR: join(scratch(), "missing") } });
  expect(noFolder).toMatchObject({ status: 3, stderr: expect.stringContaining("set TMPDIR") });
  const command = [process.execPath, CLI, "stress", "--bits", "256", "--op", "mul"];
  // The first is too few to load Systole itself, and the second too few for its hosts.
  for (const limit of [32, 64]) {
    const noFiles = spawnSync("sh", ["-c", `ulimit -n ${limit}; exec "$@"`, "sh", ...command], { encoding: "utf8" });
    expect(noFiles).toMatchObject({ status: 3, stderr: expect.stringContaining("raise ulimit -n") });
  }
});
