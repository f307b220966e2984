// Finding a compiler, the cache, and the kernel's own tests under AddressSanitizer.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { findNatsServer } from "../../packages/cluster/src/index.ts";
import { compileAddon } from "../../packages/cluster/src/native/compile.ts";
import { record, root, scratch, start, systole } from "../support/cli.ts";

const POW = "pow 3 1000 --mod 1000000007 --bits 64 --transport memory";
const which = (name) => execFileSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim();

/** An empty cache, and a compiler that notes each of its calls before it does as `script` says. */
function machineWith(script = 'exec gcc "$@"') {
  const folder = scratch();
  const [cc, log] = [join(folder, "noting-cc"), join(folder, "calls")];
  writeFileSync(cc, `#!/bin/sh\necho "$$ $*" >> ${log}\n${script}\n`);
  chmodSync(cc, 0o755);
  writeFileSync(log, "");
  return {
    env: { XDG_CACHE_HOME: folder, CC: cc },
    calls: () => readFileSync(log, "utf8").split("\n").filter(Boolean),
    cached: () => readdirSync(join(folder, "systole")).map((name) => join(folder, "systole", name)),
  };
}

test("of several runs at once, one compiles", async () => {
  const { env, calls, cached } = machineWith();
  const links = () => calls().filter((call) => call.includes("-shared")).length;
  expect((await record(`${POW} --kernel wasm`, { env })).cluster.kernel).toBe("wasm");
  expect((await record(`${POW} --kernel wasm --width 48`, { env })).cluster.kernel).toBe("bigint");
  expect(calls()).toEqual([]);
  const runs = await Promise.all([1, 2, 3, 4].map(() => record(POW, { env })));
  expect(runs.map(({ cluster }) => cluster.kernel)).toEqual(Array(4).fill("native"));
  expect([links(), cached().length]).toEqual([1, 1]);
  const unknown = await systole(POW, { env: { ...env, SYSTOLE_INSTRUCTION_SET: "mmx" } });
  expect([unknown.status, unknown.stderr]).toEqual([
    2,
    expect.stringMatching(/is mmx, but this processor has.*portable/),
  ]);
});

test("a compiler that fails costs one note, and is tried again only for --kernel native", async () => {
  const { env, calls, cached } = machineWith("echo no stdint.h >&2; exit 1");
  const first = await systole(POW, { env });
  expect([first.status, first.stdout]).toEqual([0, "56888193\n"]);
  expect(first.stderr).toContain(`Using WebAssembly, because the native kernel did not build; see ${cached()[0]}.`);
  expect(readFileSync(cached()[0], "utf8")).toContain("no stdint.h");
  const tried = calls().length;
  expect([(await record(POW, { env })).cluster.kernel, calls().length]).toEqual(["wasm", tried]);
  const insisting = await systole(`${POW} --kernel native`, { env });
  expect([insisting.status, calls().length]).toEqual([2, 2 * tried]);
  expect(insisting.stderr).toMatch(/Cannot build the native kernel: .*noting-cc failed/);
});

test("a cache that cannot be written leaves WebAssembly", async () => {
  const file = join(scratch(), "file");
  writeFileSync(file, "");
  expect((await record(POW, { env: { XDG_CACHE_HOME: file } })).cluster.kernel).toBe("wasm");
});

test("an interrupted run ends its compiler, and one that was killed leaves no lock that holds", async () => {
  const { env, calls, cached } = machineWith("exec sleep 50");
  const run = start(POW, { env });
  await vi.waitUntil(() => calls().length > 0, 30_000);
  run.child.kill("SIGINT");
  expect((await run.done).status).toBe(130);
  expect(calls().filter((call) => existsSync(`/proc/${call.split(" ")[0]}`))).toEqual([]);
  expect(cached()).toEqual([]);

  const working = machineWith();
  const killed = start(POW, { env: working.env });
  await vi.waitUntil(() => working.calls().length > 0, 30_000);
  killed.child.kill("SIGKILL");
  await killed.done;
  expect(working.cached()).toEqual([expect.stringMatching(/\.lock$/)]);
  expect((await record(POW, { env: working.env })).cluster.kernel).toBe("native");
});

test("npm start works with no compiler on PATH", async () => {
  const folder = scratch();
  mkdirSync(join(folder, "bin"));
  for (const name of ["node", "npm", "sh"]) symlinkSync(which(name), join(folder, "bin", name));
  const server = await findNatsServer(() => {});
  const env = {
    ...process.env,
    PATH: join(folder, "bin"),
    CC: "",
    XDG_CACHE_HOME: folder,
    SYSTOLE_NATS_SERVER: server,
  };
  const tour = execFileSync(join(folder, "bin/npm"), ["start"], { cwd: root, env, encoding: "utf8", stdio: "pipe" });
  expect(tour).toMatch(/checked, 0 wrong/);
  expect((await record(POW, { env })).cluster.kernel).toBe("wasm");
  const insisting = await systole(`${POW} --kernel native`, { env });
  expect([insisting.status, insisting.stderr]).toEqual([2, expect.stringContaining("there is no C compiler on PATH")]);
});

test("the kernel's tests pass under AddressSanitizer, with plain C in place of SSE2", {
  timeout: 300_000,
}, async () => {
  const folder = scratch();
  const addon = join(folder, "kernel.node");
  const flags = [
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-DPLAIN_C",
    "-Wall",
    "-Wextra",
    "-Werror",
  ];
  await compileAddon([which("gcc"), ...flags], folder, addon);
  expect(readFileSync(addon).includes("__asan_report_store")).toBe(true);
  const env = {
    ...process.env,
    KERNEL_UNDER_TEST: addon,
    LD_PRELOAD: execFileSync("gcc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim(),
    // Node frees little at its exit, and WebAssembly needs the signal of a bad address for itself.
    ASAN_OPTIONS: "detect_leaks=0:handle_segv=0",
  };
  const args = ["node_modules/vitest/vitest.mjs", "run", "--project", "core", "--no-color", "packages/kernel"];
  const tests = spawnSync(process.execPath, args, { cwd: root, env, encoding: "utf8" });
  expect([tests.status, tests.stdout + tests.stderr]).toEqual([0, expect.stringMatching(/Test Files +3 passed/)]);
});
