import { generateKeyPairSync } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { modPow } from "@systole/rns";
import { expect, test } from "vitest";
import { record, scratch, start, systole } from "../support/cli.ts";

const MODULI = [2n ** 127n - 1n, 2n ** 89n - 1n];

/** Kills the coordinator once its journal holds five batches, and tears the last entry. */
async function killMidway(args: string, cwd: string) {
  const run = start(`${args} --link-delay 5ms`, { cwd });
  const entries = () => readFileSync(join(cwd, "j"), "utf8").split("\n").length - 2;
  await expect.poll(entries, { interval: 5, timeout: 60_000 }).toBeGreaterThanOrEqual(5);
  run.child.kill("SIGKILL");
  await run.done;
  appendFileSync(join(cwd, "j"), '{"batch":"0123');
}

test("a run whose coordinator was killed goes on to the same results and chip times", async () => {
  const cwd = scratch();
  const cases = Array.from({ length: 96 }, (_, i) => ({
    id: `c${i}`,
    op: "pow",
    a: i + 2,
    b: 300 - i,
    m: `${MODULI[i % 2]}`,
  }));
  writeFileSync(join(cwd, "cases.jsonl"), cases.map((each) => JSON.stringify(each)).join("\n"));
  const args = "run cases.jsonl --lanes 2 --hosts 2";
  await killMidway(`${args} --journal j`, cwd);
  const [resumed, whole] = [await record(`${args} --journal j`, { cwd }), await record(args, { cwd })];
  expect(resumed.results.map(({ value }) => BigInt(value))).toEqual(
    cases.map(({ a, b, m }) => modPow(BigInt(a), BigInt(b), BigInt(m))),
  );
  expect(resumed.cluster.resumed).toBeGreaterThanOrEqual(10);
  expect(resumed.cluster.resumed).toBeLessThan(96);
  expect(resumed.wall.multiplications).toBeLessThan(whole.wall.multiplications);

  const again = await record(`${args} --journal j`, { cwd });
  expect([again.cluster.resumed, again.traffic.messages]).toEqual([96, 0]);
  const lasting = ({ results, checked, otherMachines, chip }) => [
    results,
    checked,
    otherMachines,
    { ...chip, blocks: 0 },
  ];
  for (const run of [resumed, again]) expect(lasting(run)).toEqual(lasting(whole));

  const refused = async (flags: string) => {
    const { status, stderr } = await systole(`${flags} --journal j`, { cwd });
    expect(status).toBe(2);
    return stderr;
  };
  expect(await refused(`${args} --topology tree`)).toMatch(/another command, which differs in --topology;/);
  expect(await refused(`${args} --wires w`)).toMatch(/--wires would miss/);
  expect(await refused(`${args} --csv j`)).toMatch(/names the same file/);
  writeFileSync(join(cwd, "cases.jsonl"), readFileSync(join(cwd, "cases.jsonl"), "utf8").replace('"a":2,', '"a":1,'));
  expect(await refused(args)).toMatch(/the input has changed/);
});

test("so does a stress, and its journal holds no number of its key and no result", async () => {
  const cwd = scratch();
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 512 });
  writeFileSync(join(cwd, "key.pem"), privateKey.export({ type: "pkcs8", format: "pem" }));
  const args = "stress --key key.pem --exponent-bits 8 --count 64 --lanes 2 --transport memory --journal j";
  await killMidway(args, cwd);
  const resumed = await record(args, { cwd });
  expect(resumed).toMatchObject({ status: "complete", checked: 64, wrong: 0 });
  expect(resumed.cluster.resumed).toBeGreaterThanOrEqual(10);
  // Its hashes have 24 digits.
  expect(readFileSync(join(cwd, "j"), "utf8")).not.toMatch(/[\w+/-]{25}|values/);
});
