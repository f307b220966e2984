import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openModule } from "@systole/formats/modules";
import { expect, test, vi } from "vitest";
import { estimate, stress } from "../../dist/index.js";
import { record, root, scratch, start, systole } from "../support/cli.ts";

const CHAIN = "export default (row, rows) => (row > 0 ? [row - 1] : []);";

function write(folder, name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

test("the chain, written as a module, is the chain", () => {
  const topology = write(scratch(), "chain.mjs", CHAIN);
  const { machine, chip } = estimate({ bits: 1024, op: "mul", topology });
  expect([machine.topology, chip.multiplyNs]).toEqual(["chain.mjs", 415.68]);
  const { verdict, ...figures } = estimate({ bits: 1024, op: "mul" }).chip;
  expect(chip).toEqual({
    ...figures,
    verdict: { ...verdict, alternatives: expect.arrayContaining(verdict.alternatives) },
  });
});

test("a record repeats after its modules are deleted", async () => {
  const cwd = scratch();
  copyFileSync(join(root, "examples/fp2-product.mjs"), join(cwd, "f.mjs"));
  copyFileSync(join(root, "examples/radix-4-tree.mjs"), join(cwd, "t.mjs"));
  const first = await record(`formula f.mjs 1 2 3 4 --mod ${2n ** 255n - 19n} --topology t.mjs --transport memory`, {
    cwd,
  });
  expect(first.results[0].value.map(BigInt)).toEqual([2n ** 255n - 24n, 10n]);
  for (const name of ["f.mjs", "t.mjs"]) rmSync(join(cwd, name));
  write(cwd, "record.json", JSON.stringify(first));
  const { results, settings, workload, formula, chip } = first;
  expect(await record("formula --config record.json", { cwd })).toMatchObject({
    results,
    settings,
    workload,
    formula,
    chip,
  });
  const { command: _, inputs: __, ...seeded } = workload;
  expect(await stress({ ...settings, ...seeded, count: 2 })).toMatchObject({ checked: 2, wrong: 0, formula });
});

test.each([
  ["stress", { bits: 64, op: "formula", formula: "mark.mjs" }],
  ["sweep", { bits: 64, topology: ["chain", "mark.mjs"] }],
  ["formula", { settings: { topology: "mark.mjs" }, workload: { formula: "mark.mjs", mod: 7, inputs: [] } }],
])("%s loads no module that a config or a record names", async (command, config) => {
  const cwd = scratch();
  write(cwd, "mark.mjs", `import fs from "node:fs"; fs.writeFileSync("ran", ""); ${CHAIN}`);
  write(cwd, "config.json", JSON.stringify(config));
  const { status, stderr } = await systole(`${command} --config config.json`, { cwd });
  expect([status, existsSync(join(cwd, "ran"))]).toEqual([2, false]);
  expect(stderr).toMatch(/only the command line or an API call may load code/);
});

test("a sweep over a topology resumes, unless the module has changed", async () => {
  const cwd = scratch();
  write(cwd, "t.mjs", CHAIN);
  const sweep = (more) =>
    systole(`sweep --topology t.mjs --op mul --count 1 --transport memory --csv s.csv ${more}`, { cwd });
  expect((await sweep("--bits 64")).status).toBe(0);
  expect(await sweep("--bits 64,128 --resume")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/has 1 of the 2 points/),
  });
  write(cwd, "t.mjs", "export default (row, rows) => (row === rows - 1 ? [...Array(row).keys()] : []);");
  expect(await sweep("--bits 64,128 --resume")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/for --topology/),
  });
});

test("what a module prints goes to stderr, and no output may overwrite it", async () => {
  const cwd = scratch();
  const source = `console.log("hello"); ${CHAIN}`;
  const path = write(cwd, "t.mjs", source);
  const { status, stdout, stderr } = await systole("sweep --bits 64 --topology chain,t.mjs --csv t.mjs", { cwd });
  expect([status, stdout, readFileSync(path, "utf8")]).toEqual([2, "", source]);
  expect(stderr).toMatch(/^hello\n.*would overwrite t\.mjs/s);
});

test.each([
  [
    'export const inputs = 1;\nexport default () => { throw new Error("oops"); };',
    /f\.mjs, at line 2, threw Error: oops\./,
  ],
  ["export default (", /f\.mjs threw SyntaxError/],
  ["export const inputs = 1;", /no function as its default export/],
  ["export default (f, [a]) => [a];", /does not export `inputs`/],
  [
    "export const inputs = 1;\nexport default (f, [a]) => [f.mul(a, a)];",
    /line 2, uses f.mul, which does not exist. f has add, .*, square, power/,
  ],
  ["process.exit(0);", /exits, or waits for something that never comes/],
  ["await new Promise(() => {});", /exits, or waits for something that never comes/],
])("faulty module %# gets a sentence", (source, message) => {
  expect(() => openModule(write(scratch(), "f.mjs", source), 60).trace()).toThrow(message);
});

test("a module that never returns is stopped", () => {
  const path = write(scratch(), "f.mjs", "export default () => { for (;;); };");
  expect(() => openModule(path, 0.3).call([[0, 1]])).toThrow(/did not return within the limit of 0.3 s/);
});

test("a module that is blocked in a system call does not keep Systole waiting", async () => {
  const cwd = scratch();
  execFileSync("mkfifo", ["pipe"], { cwd });
  write(cwd, "f.mjs", 'import fs from "node:fs"; fs.readFileSync("pipe");');
  const { status, stderr } = await systole("formula f.mjs --mod 7", { cwd });
  expect(stderr).toMatch(/did not return within the limit of 5 s/);
  expect(status).toBe(2);
});

test.each([
  "let a = new Array(3e7).fill(0); a = a.concat(a); a = a.concat(a); globalThis.kept = a;",
  "globalThis.kept = new Uint8Array(7e8);",
  "new Uint8Array(7e8).fill(1); for (;;);",
  "for (const kept = []; ; ) kept.push(new Array(1e6).fill({}));",
])("a module that takes too much memory is stopped: %s", (source) => {
  const path = write(scratch(), "f.mjs", `${source} ${CHAIN}`);
  expect(() => openModule(path, 60).call([[0, 1]])).toThrow(/f\.mjs needs more than the limit of 512 MB/);
});

test("one that takes half as much is not", () => {
  const path = write(scratch(), "f.mjs", `globalThis.kept = new Uint8Array(2.5e8).fill(1); ${CHAIN}`);
  expect(openModule(path, 60).call([[1, 2]])).toEqual([[0]]);
});

test("a busy module, and what it started, end when Systole is killed", async () => {
  const cwd = scratch();
  const source = `import { spawn } from "node:child_process";
    console.log("pids", process.pid, spawn("sleep", ["50"]).pid); for (;;);`;
  write(cwd, "f.mjs", source);
  const run = start("formula f.mjs --mod 7", { cwd });
  const [, ...pids] = await run.waitFor(/pids (\d+) (\d+)/);
  run.child.kill("SIGKILL");
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  await expect(vi.waitUntil(() => !pids.some(isRunning), 20_000)).resolves.toBe(true);
});

test("a branch that only the given inputs take is refused, and --formula implies --op formula", async () => {
  const cwd = scratch();
  write(cwd, "f.mjs", "export const inputs = 1; export default (f, [a]) => [a === 4711n ? a : f.square(a)];");
  expect(await systole("formula f.mjs 4711 --mod 1000003", { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/f\.mjs branches on its values: on 4711 mod 1000003/),
  });
  const flags = "--formula f.mjs --bits 64 --count 1 --transport memory";
  for (const command of ["stress", "compare", "sweep"])
    expect([await record(`${command} ${flags}`, { cwd })].flat()[0].workload.op).toBe("formula");
  expect(estimate({ bits: 64, formula: join(cwd, "f.mjs") }).formula.multiplications).toBe(1);
});
