import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/cli.ts";
import { checkCore, exportedCore } from "../support/core.ts";

const ROWER = "--arch cox-rower --mod 1000000007 --width 16 --rowers 2 --pipeline 4 --count 2 --exponent-bits 3";
const ARRAY = "--mod 1000000007 --width 16 --block-channels 2 --fold 2x1 --pipeline 4 --count 2 --exponent-bits 3";

const RTL = join(root, "packages/hardware/rtl");
const FOLDERS = ["common", "rower", "array"].map((folder) => join(RTL, folder));
const sources = FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => [name, join(folder, name)]));

test.each(sources)("%s is clean under verilator -Wall as it stands", (_, path) => {
  const search = FOLDERS.flatMap((folder) => ["-y", folder]);
  const { status, stderr } = spawnSync("verilator", ["--lint-only", "-Wall", ...search, path], { encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
});

/** Why the testbench fails while one of the export's files is changed. */
async function failureWith({ read, write }, path, change, run) {
  const original = read(path);
  expect(change(original)).not.toBe(original);
  write(path, change(original));
  const { output } = await run();
  write(path, original);
  expect(output).not.toMatch(/^PASS/m);
  return /^FAIL: case \d+: (.*)/m.exec(output)?.[1];
}

test.each([ROWER, ARRAY])("%s: the testbench fails on a changed constant, result or count of cycles", async (flags) => {
  const core = await checkCore(flags);
  const changed = (path, change) => failureWith(core, path, change, () => core.simulate("icarus", "+steady"));
  const flipped = (line) => (text) => {
    const words = text.trim().split("\n");
    return words.with(line, (BigInt(`0x${words.at(line)}`) ^ 1n).toString(16)).join("\n");
  };
  expect(await changed("tb/constants.hex", flipped(1))).toMatch(/^result word \d+ is/);
  expect(await changed("tb/results.hex", flipped(-1))).toMatch(/^result word \d+ is/);
  expect(await changed("tb/operands.hex", () => "")).toMatch(/cut short/);
  const later = (text) => text.replace(/\d+\n$/, (cycles) => `${Number(cycles) + 1}\n`);
  expect(await changed("tb/cases.txt", later)).toMatch(/^the model takes/);
});

test("the testbench catches a core that ignores a stall or a reset, or that takes one cycle more", async () => {
  const core = await exportedCore(ROWER);
  // Each fault is a change to the wiring of one of the core's ports.
  const faulty = (port, wiring, logic = "") =>
    failureWith(
      core,
      "tb/systole_tb.sv",
      (text) =>
        text
          .replace("PATIENCE = 100000", "PATIENCE = 200")
          .replace("systole_core core (.*);", `${logic}\nsystole_core core (.${port}(${wiring}), .*);`),
      () => core.sh(core.readme(/^iverilog .*/m)),
    );
  expect(await faulty("m_results_tready", "1'b1")).toMatch(/^result word|^tlast/);
  expect(await faulty("s_operands_tvalid", "s_operands_tvalid || !s_constants_tvalid")).toBeDefined();
  expect(await faulty("rst", "rst && $time < 10")).toBeDefined();
  const skipping = `logic sent = 0, skip = 0;
    always @(posedge clk) sent <= s_operands_tvalid && s_operands_tready && s_operands_tlast;
    always @(negedge clk) skip <= sent;`;
  expect(await faulty("clk", "clk && !skip", skipping)).toMatch(/^the model takes/);
});

test("Verilator -Wall builds the testbench, which counts the same cycles with any stalls or none", async () => {
  const { simulate, manifest } = await checkCore(ROWER, "verilator");
  for (const plusargs of ["+seed=7", "+seed=8", "+steady"])
    expect(await simulate("verilator", plusargs)).toMatchObject({
      passed: true,
      cycles: manifest.cases.map(({ cycles }) => cycles),
    });
});

test("two exports with their own prefixes share a design, and a README's program runs", async () => {
  const [one, other] = await Promise.all([
    exportedCore(`${ROWER} --prefix one`),
    exportedCore(`${ARRAY} --prefix other`),
  ]);
  const both = await one.sh(`iverilog -g2012 -o both.vvp tb/*.sv rtl/*.v ${other.out}/rtl/*.v && vvp -n both.vvp`);
  expect(both).toEqual({ ok: true, output: expect.stringMatching(/^PASS$/m) });
  const [, program] = /```js\n([^`]+)```/.exec(one.read("README.md"));
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", program], {
    cwd: root,
    encoding: "utf8",
  });
  expect(printed.trim()).toMatch(new RegExp(`\\] ${one.manifest.cases[0].cycles}$`));
});
