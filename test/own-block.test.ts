import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, scratch, systole } from "./support/cli.ts";

const BLOCK = join(root, "packages/hardware/rtl/block/systole_block.v");
const MUL = "mul 3 4 --mod 7 --bits 128 --transport memory".split(" ");

async function refusal(more, options = {}) {
  const { status, stderr } = await systole([...MUL, ...more], options);
  expect(status).toBe(2);
  return stderr;
}

test("without Verilator, the error says how to get it", async () => {
  expect(await refusal(["--block-rtl", BLOCK], { env: { PATH: scratch() } })).toMatch(/apt-get install verilator/);
});

test("a config cannot name Verilog", async () => {
  const config = join(scratch(), "run.yaml");
  writeFileSync(config, `block-rtl: ${JSON.stringify(BLOCK)}\n`);
  expect(await refusal(["--config", config])).toMatch(/run.yaml.*command line/);
});

test.each([
  ["--block-rtl absent.v", /there is no file .*absent.v/],
  ["--rtl-blocks r0c0", /add --block-rtl FILE/],
  ["--rtl-blocks r0;c0", /such as r1c0,r2c2/],
  ["--rtl-blocks r3c0", /no block "r3c0"; they run from r0c0 to r2c2/],
  ["--rtl-blocks all --arch bajard", /not the bajard architecture/],
  ["--rtl-blocks all --topology row", /not the elements of a single row/],
  ["--rtl-blocks all --fold 2x2", /leave out --fold/],
  ["--rtl-blocks all --flip-bit z.r0c0", /--flip-bit/],
])("%s is refused", async (flags, said) => {
  expect(await refusal(flags.split(" "))).toMatch(said);
});
