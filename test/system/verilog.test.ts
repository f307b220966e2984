import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "@systole/rns";
import { expect, test } from "vitest";
import { scratch, systole } from "../support/cli.ts";

const PASS = /^PASS: [1-9]\d* multiplications/m;

/** Exports a design, and runs shell commands in its folder. `readme` finds a command in its README. */
async function design(bits, flags = "") {
  const out = scratch();
  const modulus = String(new Random(1).fullBits(bits) | 1n);
  const args = ["export", "verilog", "--mod", modulus, "--out", out, ...flags.split(" ").filter(Boolean)];
  const { stdout, stderr } = await systole(args);
  expect(stdout, stderr).toMatch(/^Wrote/);
  const sh = (command) =>
    new Promise<{ ok: boolean; output: string }>((resolve) =>
      execFile("sh", ["-c", `ulimit -c 0; ${command}`], { cwd: out, maxBuffer: 1 << 26 }, (error, ...output) =>
        resolve({ ok: !error, output: output.join("") }),
      ),
    );
  const readme = (pattern) => pattern.exec(readFileSync(join(out, "README.md"), "utf8"))[0];
  /** Runs `command` with the lowest bit of one ROM word flipped. */
  const withFlip = async (file, word, command) => {
    const path = join(out, "rtl/rom", file);
    const original = readFileSync(path, "utf8");
    const lines = original.split("\n");
    writeFileSync(path, lines.with(word, (BigInt(`0x${lines[word]}`) ^ 1n).toString(16)).join("\n"));
    const result = await sh(command);
    writeFileSync(path, original);
    return result;
  };
  return { out, sh, readme, withFlip };
}

const passed = { ok: true, output: expect.stringMatching(PASS) };
const clean = { ok: true, output: expect.not.stringMatching(/%(Warning|Error)/) };
const failedAt = (link) => ({ ok: false, output: expect.stringContaining(`${link} is `) });

test("at 256 bits, iverilog passes, and fails on a changed word of any table", async () => {
  const { out, sh, readme, withFlip } = await design(256, "--share-gamma");
  expect(await sh(readme(/^iverilog .*/m))).toEqual(passed);
  const simulate = "vvp -n sor_tb.vvp";
  expect(await withFlip("r2c3.terms.hex", 5, simulate)).toEqual(failedAt("z.r2c3"));
  expect(await withFlip("r1.operands.inverses.hex", 3, simulate)).toEqual(failedAt("gamma.r1"));
  expect(await withFlip("r4c1.offset.hex", 0, simulate)).toEqual(failedAt("result.c1"));
  // No random product has α = 0 or α = N.
  for (const word of [0, 83])
    expect(await withFlip("r4c2.corrections.hex", word, simulate)).toEqual(failedAt("result.c2"));
  rmSync(join(out, "tb/links.hex"));
  expect(await sh(simulate)).toEqual({ ok: false, output: expect.stringContaining("missing or cut short") });
});

// The smallest array with rows and columns of two digits. The build takes minutes, and grows with the blocks.
test("at 640 bits, verilator -Wall passes, and fails on a changed word", { timeout: 900_000 }, async () => {
  const { sh, readme, withFlip } = await design(640, "--share-gamma");
  // Any warning of -Wall would stop the build.
  expect(await sh(readme(/^verilator -Wall .*--binary.*/m))).toEqual(passed);
  expect(await withFlip("r10c10.terms.hex", 15, "obj_dir/Vsor_tb")).toEqual(failedAt("z.r10c10"));
});

test.each([
  ["a preset of one block", 64, "--preset kong-64"],
  ["a short last group", 16, "--width 8 --block-channels 3 --channels 11"],
  ["64-bit channels", 100, "--width 64 --block-channels 1 --schedule window"],
  ["q = w", 16, "--width 33 --alpha-bits 33 --delta 0.3"],
  ["moduli far below 2^w", 16, "--width 8 --block-channels 16 --channels 32 --allow-unproven"],
])("%s: passes with a γ unit in every block, and is lint-clean", async (_, bits, flags) => {
  const { sh, readme } = await design(bits, `${flags} --count 1`);
  expect(await sh(readme(/^iverilog .*/m))).toEqual(passed);
  expect(await sh(readme(/^verilator .*--lint-only.*/m))).toEqual(clean);
});

test.each([1, 0])("with SHARE_GAMMA=%i, empty ROMs take the modulus through the load chain", async (share) => {
  const flags = `--width 12 --block-channels 2 --count 1 ${share ? "--share-gamma" : ""}`;
  const { out, sh, readme, withFlip } = await design(16, flags);
  expect(readFileSync(join(out, "rtl/sor_multiplier.v"), "utf8")).toContain(`SHARE_GAMMA = 1'b${share}`);
  const command = readme(/^iverilog .*/m).replace("-Irtl", "-Irtl -DSYNTHESIS");
  expect(await sh(command)).toEqual(passed);
  expect(await withFlip("load.hex", 0, "vvp -n sor_tb.vvp")).toEqual(failedAt("result.c2"));
});
