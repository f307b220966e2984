import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stress } from "../../dist/index.js";
import { CLI, record, root, scratch, start, systole } from "../support/cli.ts";
import { hostsOn, natsServer } from "../support/nats.ts";
import { descendantsOf, expectGone } from "../support/processes.ts";

const REFERENCE = join(root, "packages/hardware/rtl/block/systole_block.v");
const source = readFileSync(REFERENCE, "utf8");
// 17-bit channels, 5 to a block: 33 channels, so the last of the 7 groups has 3.
const ODD = "--bits 256 --width 17 --block-channels 5 --channels 33";
const WORK = `stress ${ODD} --count 6 --exponent-bits 8`;
const words = (text, ...more) => [...text.split(" "), ...more];

function changed(from, to, folder = scratch()) {
  expect(source).toContain(from);
  writeFileSync(
    join(folder, "mine.v"),
    source.replace(from, () => to),
  );
  return join(folder, "mine.v");
}

function alone(folder, block) {
  execFileSync("iverilog", ["-g2012", "-o", "tb.vvp", "tb/systole_block_tb.sv", block], { cwd: folder });
  return spawnSync("vvp", ["-n", "tb.vvp", "+count=200"], { cwd: folder, encoding: "utf8" });
}

async function exported(flags = ODD) {
  const folder = scratch();
  expect((await systole(words(`export block ${flags} --out`, folder))).status).toBe(0);
  return folder;
}

describe("the reference block", () => {
  test.each([ODD, "--bits 128 --width 64 --block-channels 1", "--bits 16 --width 8"])(
    "is lint-clean and passes its testbench with %s",
    async (flags) => {
      const cwd = await exported(flags);
      const lint = "--lint-only -Wall --timing --top-module systole_block_tb tb/systole_block_tb.sv systole_block.v";
      execFileSync("verilator", words(lint), { cwd });
      expect(alone(cwd, "systole_block.v").stdout).toMatch(/^PASS: 700 cases/);
    },
  );

  test.each(["nats", "hybrid", "memory"])("plays every position on %s, and changes no chip time", async (transport) => {
    const plain = await record(`${WORK} --transport memory`);
    const own = await record(words(`${WORK} --transport ${transport} --hosts 2 --block-rtl`, REFERENCE));
    expect([own.checked, own.wrong, own.machine.channels]).toEqual([6, 0, 33]);
    // Two cycles, and then 17 + 3 quotient bits at 8 a cycle.
    expect([own.rtl.blocks.length, own.rtl.cycles]).toEqual([49, 5]);
    expect([{ ...own.chip, blocks: null }, plain.rtl]).toEqual([{ ...plain.chip, blocks: null }, undefined]);
  });

  test.each([
    "--topology tree --schedule right-to-left --in-flight 3",
    "--count 600 --op mul --replicas 2 --hosts 2",
    "--op formula --formula examples/fp2-product.mjs --channels 38",
  ])("plays with %s", async (flags) => {
    const args = `stress ${ODD} --count 6 --transport memory ${flags} --rtl-blocks r0c6,r6c0,r6c6 --block-rtl`;
    const { stdout, stderr } = await systole(words(args, REFERENCE, "--json", "--quiet"), { cwd: root });
    const { wrong, rtl } = JSON.parse(stdout);
    expect(stderr).not.toMatch(/sweep/);
    expect([wrong, rtl.blocks]).toEqual([0, ["r0c6", "r6c0", "r6c6"]]);
  });

  test("takes wide channels, and a modulus for each lane", async () => {
    const input = [101n, 2n ** 100n + 1n, 2n ** 127n - 1n].map((m) => `{"op":"pow","a":"3","b":"4","m":"${m}"}\n`);
    const args = words("run - --bits 128 --width 61 --block-channels 3 --transport memory --block-rtl", REFERENCE);
    const { status, stdout, stderr } = await systole(args, { input: input.join("") });
    expect([status, stdout.match(/\b(81|0x51)\b/g)?.length]).toEqual([0, 3]);
    expect(stderr).toMatch(/Verilog +all 9 blocks.*10 cycles/s);
  });

  test("runs from the library", async () => {
    const options = { bits: 256, width: 17, blockChannels: 5, channels: 33, op: "mul", count: 2, transport: "memory" };
    const { rtl } = await stress({ ...options, blockRtl: REFERENCE, rtlBlocks: "r1c2" });
    expect(rtl).toEqual({ blocks: ["r1c2"], cycles: 5 });
  });

  test("runs on the one attached host that has it, and only if that is the same block", async () => {
    const { url } = await natsServer();
    await hostsOn(url, ["a", "b"]);
    const attached = `${WORK} --nats ${url} --attach --rtl-blocks r0c0,r6c6`;
    expect(await systole(attached)).toMatchObject({ status: 2, stderr: expect.stringMatching(/host --block-rtl/) });
    await hostsOn(url, ["c"], ["--block-rtl", REFERENCE]);
    const { wrong, rtl, cluster } = await record(`${attached} --hosts 3`);
    expect([wrong, rtl, cluster.hosts]).toEqual([0, { blocks: ["r0c0", "r6c6"], cycles: 5 }, 3]);
    const other = await systole(words(`${attached} --hosts 3 --block-rtl`, changed("A_STAGE = 8", "A_STAGE = 4")));
    expect(other).toMatchObject({ status: 2, stderr: expect.stringMatching(/host c has other Verilog/) });
  });

  test("is compiled once, again when it is damaged, and ends with a killed run", { timeout: 300_000 }, async () => {
    const cache = join(scratch(), "my cache");
    mkdirSync(cache);
    const env = { XDG_CACHE_HOME: cache };
    const args = words(`${WORK} --transport memory --kernel wasm --rtl-blocks r1c1 --block-rtl`, REFERENCE);
    const compiles = async () => {
      const { status, stderr } = await systole(args, { env });
      expect(status, stderr).toBe(0);
      return stderr.includes("Compiling the block");
    };
    expect([await compiles(), await compiles()]).toEqual([true, false]);
    const [entry] = readdirSync(join(cache, "systole/block"));
    truncateSync(join(cache, "systole/block", entry, "simulator"), 1000);
    expect(await compiles()).toBe(true);

    const run = start([...args, ...words("--count 4000 --exponent-bits 256 --replicas 1 --log-level debug")], { env });
    await run.waitFor(/batch progress/);
    const simulators = descendantsOf(run.child.pid);
    expect(simulators.length).toBeGreaterThan(0);
    run.child.kill("SIGKILL");
    await expectGone(simulators);
  });
});

const inArray = (file, cwd?) => systole(words(`${WORK} --hosts 2 --rtl-blocks r3c2 --block-rtl`, file), { cwd });

describe("a block with a fault", () => {
  test.each([
    [
      "a lost carry",
      "total = total + products[i*SUM_BITS+:SUM_BITS];",
      "total[2*W-1:0] = total[2*W-1:0] + products[i*SUM_BITS+:2*W];",
      /z_out\[\d\], of channel 1[0-4],/,
    ],
    ["no final subtraction", "shift >= 0", "shift > 0", /z_out\[\d\], of channel 1[0-4],/],
    ["a wrong α", "words[i*W+W-Q+:Q]", "words[i*W+:Q]", /alpha_out is 0x\w+, and should be 0x/],
    ["a stuck handshake", "valid[LATENCY-1];", "valid[LATENCY-1] && !gamma[0];", /did not raise out_valid within/],
  ])("is named for %s, and fails the testbench", async (_, from, to, said) => {
    const file = changed(from, to);
    const { status, stderr } = await inArray(file);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Block r3c2 .* in step \d+ of case "\d"/)]);
    expect(stderr).toMatch(said);
    expect(stderr).not.toMatch(/Recovering/);
    expect(alone(await exported(), file).stdout).toMatch(/^FAIL: in case/);
  });

  test("comes with a command that shows the same values, and leaves a waveform", async () => {
    const cwd = join(scratch(), "it's mine");
    mkdirSync(cwd);
    const { stderr } = await inArray(changed("shift >= 0", "shift > 0", cwd), cwd);
    const [, word, got, expected] = /z_out\[(\d)\].* is 0x(\w+), and should be 0x(\w+)\./.exec(stderr);
    // Without its last subtraction, a block leaves the modulus in.
    const modulus = /moduli +(.*)/.exec(stderr)[1].split(" ")[word];
    expect((BigInt(`0x${expected}`) + BigInt(`0x${modulus}`)) % 2n ** 17n).toBe(BigInt(`0x${got}`));
    const command = stderr.slice(stderr.indexOf("systole export block"));
    const env = { ...process.env, NODE: process.execPath, CLI };
    const replay = spawnSync("sh", ["-c", `systole() { "$NODE" "$CLI" "$@"; }; ${command}`], { cwd, env });
    expect(String(replay.stdout), String(replay.stderr)).toMatch(
      new RegExp(`FAIL: in case 0, z_out\\[${word}\\] is 0*${got}, and should be 0*${expected}\\n`),
    );
    expect(readFileSync(join(cwd, "block-replay/block.vcd"), "utf8")).toMatch(/ out_valid \$end[\s\S]*\n#\d\d\n/);
  });

  // One build serves them all: the environment chooses the misdeed.
  const MISDEEDS = `integer how = 0, turns = 0;
    initial how = $c32("atoi(getenv(\\"MISDEED\\"))");
    always @(posedge clk) if (in_valid) case (how)
      1: $finish;
      2: while (how == 2) turns = turns + $c32("1");
      3: $c("*(volatile int*)8 = 0;");
      4: $fatal(1, "my own words");
    endcase
  endmodule`;

  test.each([
    [1, /Block r3c2 called \$finish.*\n +\S+mine.v:\d+: \$finish/],
    [2, /Block r3c2 is caught in a loop/],
    [3, /Block r3c2 crashed.*\n +SIGSEGV/],
    [4, /Block r3c2 stopped its simulation.*\n.*my own words/],
  ])("ends the run with its cause: %s, %s", async (how, said) => {
    const folder = join(root, "node_modules/.cache/systole-test");
    mkdirSync(folder, { recursive: true });
    const args = words(`${WORK} --hosts 2 --host-timeout 2s --rtl-blocks r3c2 --block-rtl`);
    const { status, stderr } = await systole([...args, changed("endmodule", MISDEEDS, folder)], {
      env: { MISDEED: String(how) },
    });
    expect([status, stderr]).toEqual([1, expect.stringMatching(said)]);
    expect(stderr).not.toMatch(/Recovering/);
  });

  const lineOf = (text) => source.slice(0, source.indexOf(text)).split("\n").length;

  test.each([
    ["assign out_valid =", "assign out_valid = =", `mine.v:${lineOf("assign out_valid")}:`],
    [
      "[ALPHA_BITS-1:0] alpha_out",
      "[ALPHA_BITS:0] alpha_out",
      `mine.v:${lineOf("] alpha_out")}: alpha_out is an output of 14 bits, and must be an output of 13`,
    ],
    ["rst,", "rst, input wire spare,", `mine.v:${lineOf("rst,")}: spare is no port`],
    [
      "parameter integer Q =",
      "localparam integer Q =",
      `mine.v:${lineOf("module systole_block")}: systole_block lacks the parameters Q`,
    ],
    ["module systole_block", "module other", "There is no module systole_block in"],
  ])("is refused where %s became %s", async (from, to, said) => {
    expect(await inArray(changed(from, to))).toMatchObject({ status: 2, stderr: expect.stringContaining(said) });
  });
});
