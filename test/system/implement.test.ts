import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root, scratch, start, systole } from "../support/cli.ts";

// The device files were fitted to neither.
const ROUTED = "--device ecp5-25f --arch cox-rower --bits 96 --width 17 --rowers 2 --pipeline 5";
const COUNTED = "--device xc7a200t --arch cox-rower --bits 160 --width 30 --rowers 2 --pipeline 7";

function expectCounts({ predicted, measured }) {
  expect([predicted.dsps, predicted.blockRams]).toEqual([measured.dsps, measured.blockRams]);
  for (const name of ["luts", "flipFlops"])
    expect(Math.abs(predicted[name] / measured[name] - 1), name).toBeLessThan(0.15);
}

test("a small core reaches an ECP5 bitstream, near what plan says", { timeout: 900_000 }, async () => {
  const [out, env] = [scratch(), { XDG_CACHE_HOME: scratch() }];
  const found = await record(`implement ${ROUTED} --count 1 --out ${out}`, { env });
  expectCounts(found);
  expect(Math.abs(found.predicted.clockMhz / found.measured.clockMhz - 1)).toBeLessThan(0.2);
  const { chip } = await record(`plan ${ROUTED}`);
  expect({ ...chip.resources, clockMhz: chip.clockMhz }).toMatchObject(found.predicted);
  expect(found).toMatchObject({ format: 1, cached: false, bitstream: "fpga/systole_core.bit" });
  // Lattice's comment, and then its preamble.
  expect(readFileSync(join(out, found.bitstream), "latin1")).toMatch(/Part: LFE5U-25F-8CABGA381.*\xff\xff\xbd\xb3/s);

  const { stdout } = await systole(`implement ${ROUTED} --count 1 --out ${out}`, { env });
  expect(stdout).toMatch(new RegExp(`^DSPs +${found.measured.dsps} +${found.measured.dsps} +0%$`, "m"));
  expect(stdout.replace(/\s+/g, " ")).toContain("from the cache");

  // The wrapper that was routed is a working one.
  const { constants, operands, results } = JSON.parse(
    readFileSync(join(out, "verilog-manifest.json"), "utf8"),
  ).portBits;
  const widths = `-Ppins_tb.WORD_BITS=${Math.max(constants, operands)} -Ppins_tb.RESULT_BITS=${results}`;
  const run = (command) => execSync(command, { cwd: out, encoding: "utf8" });
  run(`iverilog -g2012 ${widths} -o pins.vvp '${root}/test/fixtures/pins_tb.sv' fpga/*.v rtl/*.v`);
  expect(run("vvp -n pins.vvp")).toBe(readFileSync(join(out, "tb/results.hex"), "utf8"));
  expect(run("verilator --lint-only -Wall --top-module systole_pins fpga/*.v rtl/*.v 2>&1")).toBe("");
});

test("a Xilinx core is counted, and has neither a measured clock nor a bitstream", { timeout: 600_000 }, async () => {
  const found = await record(`implement ${COUNTED} --out ${scratch()}`, { env: { XDG_CACHE_HOME: scratch() } });
  expectCounts(found);
  expect(found).toMatchObject({ measured: { clockMhz: null }, clockAssumed: true, bitstream: null });
});

test("it gives signs of life in a pipe, and Ctrl-C leaves no tool running", async () => {
  const temporary = scratch();
  const { child, waitFor, done } = start(
    `implement --device ecp5-85f --bits 256 --fold 1x2 --block-channels 2 --out ${scratch()}`,
    {
      env: { XDG_CACHE_HOME: scratch(), TMPDIR: temporary },
    },
  );
  await waitFor(/^Yosys: \w+ · \d+ s so far$/m);
  child.kill("SIGINT");
  expect((await done).status).toBe(130);
  expect(execSync("ls -l /proc/[0-9]*/cwd 2>&1 || true", { encoding: "utf8" })).not.toContain(temporary);
});
