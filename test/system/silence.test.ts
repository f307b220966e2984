import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CLI, scratch, start } from "../support/cli.ts";

/** Takes 3 s to answer, for which Systole's main thread is blocked. */
function slowTopology() {
  const path = join(scratch(), "slow.mjs");
  writeFileSync(
    path,
    `const sleep = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000);
    export default (row) => (row > 0 ? [row - 1] : sleep() && []);`,
  );
  return path;
}

test("a pipe is told of a long wait, unless --quiet", async () => {
  const waiting = ["", " --log-level info", " --quiet"].map((flags) => start(`run - --transport memory${flags}`));
  await waiting[0].waitFor(/^Waiting for cases · \d+ s so far\n/);
  const [entry] = await waiting[1].waitFor(/^.*\n/);
  expect(JSON.parse(entry)).toMatchObject({ level: 30, msg: expect.stringMatching(/^Waiting for cases/) });
  for (const { child } of waiting) child.stdin.end("op,a,b,m\nmul,2,3,5\n");
  const results = await Promise.all(waiting.map(({ done }) => done));
  expect(results.map(({ stdout }) => stdout)).toEqual(Array(3).fill("1\t1\tok\n"));
  expect(results[2].stderr).toBe("");
});

test("a long run tells a pipe its progress, and says what it had done when it is stopped", async () => {
  const run = start(
    "stress --bits 2048 --count 2 --exponent-bits 16000 --transport memory --kernel wasm --lanes 1 --width 48",
  );
  await run.waitFor(/^\d+% · 0 of 2 done · [\d,]+ multiplications\/s · ETA .* s so far$/m);
  run.child.kill("SIGINT");
  const { status, stdout } = await run.done;
  expect([status, stdout]).toEqual([130, expect.stringMatching(/^Results +interrupted with 0 of 2 cases finished/)]);
  expect(stdout).not.toMatch(/slowest operation|: 0 multiplications/);
});

test("a terminal hears from a command whose main thread is busy, and the line is gone before the answer", async () => {
  const command = `'${process.execPath}' '${CLI}' plan --bits 128 --topology '${slowTopology()}'`;
  const { stdout } = await promisify(execFile)("script", ["-qec", command, "/dev/null"]);
  const lines = stdout.replaceAll("\x1b[K", "").split("\r");
  expect(lines.filter((line) => /^Working on plan · \d+ s so far$/.test(line)).length).toBeGreaterThan(1);
  expect(stdout).toContain("\r\x1b[KChip ");
});
