import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { coreDriver, estimate } from "../dist/index.js";
import { scratch, systole } from "./support/cli.ts";
import { exportedCore } from "./support/core.ts";

const SMALL = "--arch cox-rower --mod 1000000007 --width 16 --rowers 2 --pipeline 4";
const small = { arch: "cox-rower", mod: 1000000007n, width: 16, rowers: 2, pipeline: 4 } as const;

test("the folder is a FuseSoC core of the files that are there, and the library gives its testbench's words", async () => {
  const { out, manifest, read } = await exportedCore(`${SMALL} --prefix rsa --clock 125MHz --count 2`);
  expect(manifest).toMatchObject({ top: "rsa_core", testbench: "tb/rsa_tb.sv", clockMhz: 125 });
  const { filesets } = parse(read("rsa_core.core"));
  const listed = (name) => filesets[name].files.flatMap(Object.keys);
  expect(listed("rtl")).toEqual(manifest.sources);
  expect(
    Object.keys(filesets)
      .flatMap(listed)
      .filter((path) => !existsSync(join(out, path))),
  ).toEqual([]);
  expect(read("rsa_core.sdc")).toContain("-period 8.000 ");
  expect([...manifest.sources, manifest.testbench].filter((path) => /\bsystole_/.test(read(path)))).toEqual([]);

  const driver = coreDriver(manifest.options);
  const words = (port) =>
    read(`tb/${port}.hex`)
      .trim()
      .split("\n")
      .map((line) => BigInt(`0x${line}`));
  const operations = manifest.cases.map(({ operands }) => driver.operation(operands.map(BigInt)));
  expect(driver.constants()).toEqual(words("constants"));
  expect(operations.flatMap(({ operands }) => operands)).toEqual(words("operands"));
  const results = words("results");
  for (const [i, { a, b, cycles }] of manifest.cases.entries()) {
    expect(operations[i].read(results.splice(0, operations[i].resultWords))).toBe(BigInt(a) ** BigInt(b) % small.mod);
    expect(operations[i].cycles).toBe(cycles);
  }
});

test("the library refuses what the built core cannot take", () => {
  const driver = coreDriver(small);
  const channel = BigInt(estimate(small).machine.montgomery.b[0]);
  expect(() => driver.constants(1n << 30n)).toThrow("has 31 bits, but the core takes 30; export one with { bits: 31 }");
  expect(() => driver.constants(channel)).toThrow("shares a factor");
  expect(() => driver.operation([2n, 1n << 500n])).toThrow(/exponent/);
  expect(() => driver.operation([2n])).toThrow("takes 2 operands");
  expect(() => driver.operation([2, 3] as never)).toThrow("array of BigInts");
  expect(() => driver.operation([2n, 3n]).read([])).toThrow("read up to tlast");
  expect(() => coreDriver({ bits: 64 })).toThrow("no clocked core");
});

test.each([
  ["inFlight", 4, "{ inFlight: 4 }"],
  ["copies", 2, "{ copies: 2 }"],
  ["chips", "1x2", '{ chips: "1x2" }'],
  ["linkLatency", "2ns", '{ linkLatency: "2ns" }'],
  ["linkBandwidth", "1Gb/s", "linkBandwidth"],
])("a core with %s is refused by name", (name, value, named) =>
  expect(() => coreDriver({ ...small, [name]: value })).toThrow(
    `cannot be exported with ${named.startsWith("{") ? named : `{ ${named}`}`,
  ),
);

test.each([
  ["verilog --mod 37627 --in-flight 4", 2, "cannot be exported with --in-flight 4"],
  ["verilog --mod 37627 --prefix rsa", 2, "--prefix is for a clocked core"],
  [`verilog ${SMALL} --prefix ../x`, 2, "start with a letter"],
  [
    "verilog --mod 37627 --link-latency 2ns --op mul --exponent-bits 9",
    0,
    /--exponent-bits has no effect.*\n--link-latency 2ns has no effect/,
  ],
])("export %s says so", async (flags, status, message) => {
  const out = join(scratch(), "out");
  const ran = await systole(`export ${flags} --out ${out}`);
  expect([ran.status, existsSync(out)]).toEqual([status, status === 0]);
  expect(ran.stderr).toMatch(message);
});

describe("a device", () => {
  const onDevice = (options) =>
    estimate({ arch: "cox-rower", bits: 256, rowers: 4, device: "ecp5-85f", ...options }).chip;

  test("sets the clock, and counts a Rower's four DSPs in each copy and on the fullest chip", () => {
    const chip = onDevice({});
    expect(chip.resources).toMatchObject({ dsps: 16, fits: true });
    expect((1000 * chip.stepCycles) / chip.clockMhz).toBeCloseTo(chip.stepNs, 1);
    expect(onDevice({ copies: 7 }).resources).toMatchObject({ dsps: 112, fits: false });
    expect(onDevice({ chips: "1x2" }).resources.dsps).toBe(8);
    expect(onDevice({ clock: "10MHz" }).clockMhz).toBe(10);
    expect(() => onDevice({ tech: "osu018" })).toThrow("give one");
  });

  test("may be a file, and plan names what runs out", async () => {
    const file = join(scratch(), "mine.yaml");
    writeFileSync(file, "format: 1\nname: mine\nlike: xc7a200t\ncapacity: { dsps: 3 }\n");
    const { stdout } = await systole(`plan --arch cox-rower --bits 256 --device ${file}`);
    expect(stdout.replace(/\s+/g, " ")).toContain(
      "DOES NOT FIT: DSPs run out, since the device has 3; the clock is assumed",
    );
  });

  test("shows in a run's page", async () => {
    const page = join(scratch(), "run.html");
    const ran = await systole(
      `stress ${SMALL} --device ecp5-25f --copies 10 --op mul --count 1 --transport memory --html ${page}`,
    );
    expect(ran.status).toBe(0);
    // Ten copies of two Rowers, each with one DSP: more than the 19 that leave room for routing.
    expect(readFileSync(page, "utf8")).toMatch(/run out.* 20 DSPs, /s);
  });

  test("implement refuses a core that is too large before it needs a tool, and tells how to get one", async () => {
    const implement = (flags) =>
      systole(`implement --device ecp5-25f ${flags} --out ${scratch()}`, { env: { PATH: "" } });
    const [large, toolless] = await Promise.all([implement("--arch cox-rower --bits 512"), implement(SMALL)]);
    expect(large).toMatchObject({ status: 2, stderr: expect.stringMatching(/does not fit ecp5-25f.*DSPs of its 28/) });
    expect(toolless).toMatchObject({ status: 2, stderr: expect.stringContaining("apt-get install yosys") });
  });
});
