import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root, scratch, start, systole } from "./support/cli.ts";

const WORK = "stress --bits 128 --count 96 --exponent-bits 8 --lanes 16";

test("threads and processes play replicas, with the chip times and the frames of one", async () => {
  const [one, threads, processes] = await Promise.all(
    ["--hosts 2 --replicas 1", "--transport memory --replicas 2 --hosts 4", "--hosts 2 --replicas 2"].map((flags) =>
      record(`${WORK} ${flags}`),
    ),
  );
  expect([one, threads, processes].map(({ cluster }) => [cluster.hosts, cluster.replicas])).toEqual([
    [2, 1],
    [4, 2],
    [2, 2],
  ]);
  for (const { checked, wrong, chip, wall } of [threads, processes]) {
    expect([checked, wrong, chip.operationNs]).toEqual([96, 0, one.chip.operationNs]);
    expect(wall.multiplications).toBe(one.wall.multiplications);
  }
  expect(processes.traffic.messages).toBe(one.traffic.messages);
  expect(processes.wall.hosts.filter(({ messages, caseSeconds }) => messages > 0 && caseSeconds > 0)).toHaveLength(2);
});

test("auto keeps one replica for one batch, and for a run that is recorded", async () => {
  const wires = `--wires ${join(scratch(), "wires.jsonl")}`;
  const runs = ["--count 2", `--count 4 ${wires}`, "--count 4"].map((flags) =>
    record(`stress --bits 64 --op mul --lanes 2 --hosts 2 --transport hybrid ${flags}`),
  );
  expect((await Promise.all(runs)).map(({ cluster }) => cluster.replicas)).toEqual([1, 1, 2]);
});

test("a journal that replicas wrote is taken up by one, which runs what it lacks", async () => {
  const journal = join(scratch(), "journal");
  const command = `stress --bits 64 --op mul --count 1536 --transport memory --journal ${journal}`;
  await record(`${command} --replicas 2`);
  writeFileSync(journal, readFileSync(journal, "utf8").replace(/.*\n$/, ""));
  const { checked, cluster } = await record(`${command} --replicas 1`);
  expect([checked, cluster.resumed]).toEqual([1536, 1024]);
});

test("a journal of the last release is taken up, unless a newer flag makes it another command", async () => {
  const journal = join(scratch(), "journal");
  copyFileSync(join(root, "test/fixtures/format-1/journal.jsonl"), journal);
  const command = `stress --op ecmul --curve x25519 --count 4 --lanes 2 --transport memory --journal ${journal}`;
  expect((await record(command)).cluster.resumed).toBe(4);
  expect((await systole(`${command} --copies 2`)).stderr).toMatch(/another command, which differs in --copies;/);
});

test("Ctrl-C stops the threads, and keeps what was checked", async () => {
  const run = start("stress --bits 64 --count 1000000000 --transport memory --replicas 2 --json --log-level debug");
  await run.waitFor(/"batch":12,.*batch started/);
  run.child.kill("SIGINT");
  const { status, stdout } = await run.done;
  expect([status, JSON.parse(stdout).status]).toEqual([130, "interrupted"]);
  expect(JSON.parse(stdout).checked).toBeGreaterThan(0);
});

test("more replicas than hosts are refused", async () => {
  const { status, stderr } = await systole("stress --bits 64 --hosts 2 --replicas 3");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--replicas 3 needs a host for each/)]);
});
