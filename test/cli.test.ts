import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { record, scratch, systole, unwrapped } from "./support/cli.ts";

test.each([
  ["mul 65537 65535 --mod 37627", "33380"],
  ["mul -0x5 -3 --mod 0x7 --hex --transport memory", "0x1"],
  ["pow -2 0 --mod 1 --transport memory", "0"],
  ["pow 0 0 --mod 10 --transport memory", "1"],
  ["pow 3 1000 --mod 1000000007 --schedule window --transport memory", "56888193"],
])("%s prints %s alone", async (args, value) => {
  expect(await systole(args)).toMatchObject({ status: 0, stdout: `${value}\n` });
});

test("a record has the fields of the interface", async () => {
  const number = expect.any(Number);
  expect(await record(`pow 2 65537 --mod ${2n ** 127n - 1n}`)).toMatchObject({
    format: 1,
    machine: {
      arch: "sor",
      bits: 127,
      width: 32,
      channels: 12,
      blockChannels: 4,
      rows: 3,
      columns: 3,
      blocks: 9,
      alphaBits: 5,
      delta: 0.5,
      proven: true,
    },
    cluster: { transport: "nats", hosts: 9, lanes: 1, recoveries: 0 },
    results: [{ id: "1", value: "0x20", ok: true }],
    checked: 1,
    wrong: 0,
    skipped: 0,
    chip: { multiplyNs: 123.5, stepNs: 123.5, operationNs: 17 * 123.5 },
    wall: {
      startupSeconds: number,
      runSeconds: number,
      verifySeconds: number,
      multiplications: 17,
      multiplicationsPerSecond: number,
    },
    traffic: { messages: 17 * 9, bytes: number },
  });
});

describe("plan", () => {
  test.each([
    ["kong-64", 262051, 0.32, true],
    ["kong-1024", 260017, 1.46, false],
    ["kong-2048", 258101, 5.25, false],
    ["kong-example", 4294965131, 0.54, true],
  ])("%s starts at %i, and its N(ε + δ) is %f", async (preset, smallest, bound, proven) => {
    const { machine } = await record(`plan --preset ${preset}`);
    expect([Number(machine.moduli[0]), machine.proven]).toEqual([smallest, proven]);
    expect(machine.kongBound).toBeCloseTo(bound, 2);
  });

  test("offers the Δ that proves kong-1024 on the same hardware", async () => {
    const [, delta] = /proven with --delta (\S+)\.$/.exec((await record("plan --preset kong-1024")).remedy);
    expect((await record(`plan --preset kong-1024 --delta ${delta}`)).machine.proven).toBe(true);
  });

  test("says why no design exists, and names one that does", async () => {
    const { status, stdout } = await systole("plan --bits 1024 --width 10");
    expect([status, /BROKEN/.test(stdout)]).toEqual([0, true]);
    const [, flags] = /nearest proven design is (--.*) \(/.exec(unwrapped(stdout));
    expect((await record(`plan ${flags}`)).machine.proven).toBe(true);
  });
});

test("kong-2048 is refused, and when forced gets every product wrong for a reason that it gives", async () => {
  const args = "stress --preset kong-2048 --op mul --count 20";
  const refused = await systole(args);
  expect(refused).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/error of the α estimate.*5\.25.*--allow-unproven/),
  });
  const forced = await systole(`${args} --allow-unproven`);
  expect(forced).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/20 wrong[\s\S]*estimated α is \d+, but the true α is \d+/),
  });
});

test.each([
  ["pow 2 -1 --mod 7", /exponent must be at least 0/],
  ["mul 1 2 --mod 0", /at least 1/],
  ["mul 1 2", /add --mod M/],
  ["mul 1 ff --mod 7", /hex without its prefix/],
  ["mul 1 2 --mod 1000 --bits 4", /10 bits, but the machine is sized for 4/],
  ["stress", /give --bits N/],
  ["stress --bits 64 --link-latency -2ns", /0 or more with its unit/],
  ["stress --bits 8192 --hosts per-block", /16,641 host processes need about .* GB.*--hosts auto/],
  ["stress --bits 64 --attach", /add --nats URL/],
  ["stress --bits 64 --wires /dev/null/w", /Cannot write/],
  ["stress --bits 64 --transport memory --flip-bit nowhere", /no link nowhere/],
  ["stress --bitz 64", /unknown option '--bitz'/],
])("%s exits 2 with a sentence", async (args, message) => {
  const { status, stderr } = await systole(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(2);
});

test("a refused run creates no output file, and leaves an existing one as it was", async () => {
  const path = join(scratch(), "wires.jsonl");
  await systole(`stress --preset kong-2048 --wires ${path}`);
  expect(existsSync(path)).toBe(false);
  writeFileSync(path, "kept");
  expect((await systole(`stress --preset kong-2048 --wires ${path}`)).status).toBe(2);
  expect(readFileSync(path, "utf8")).toBe("kept");
});

describe("--config", () => {
  test("lies under the flags, finds its timing profile beside it, and refuses unknown names", async () => {
    const folder = scratch();
    const config = join(folder, "run.yaml");
    writeFileSync(
      join(folder, "asic.json"),
      JSON.stringify({ format: 1, name: "asic", d1: "3ns", dz: "1ns", dk: "2ns" }),
    );
    writeFileSync(config, "bits: 128\nop: mul\ncount: 9\nlink-latency: 5ns\ntiming: asic.json\ntransport: memory\n");
    expect(await record(`stress --config ${config} --count 2`)).toMatchObject({
      checked: 2,
      chip: { multiplyNs: 2 + 3 + 10 + 1 },
    });
    expect((await record(`plan --config ${config}`)).machine.timingProfile).toBe("asic");
    writeFileSync(config, "bitz: 128\n");
    expect(await systole(`stress --config ${config}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"bitz"'),
    });
  });

  test("repeats a run from its record", async () => {
    const path = join(scratch(), "record.json");
    const first = await record(
      "stress --bits 90 --count 3 --seed 7 --topology tree --link-latency 1ns --transport memory",
    );
    writeFileSync(path, JSON.stringify(first));
    const { machine, chip, workload } = first;
    expect(await record(`stress --config ${path}`)).toMatchObject({ machine, chip, workload });
  });
});

test("every command's help has an example", async () => {
  const commands = [
    ...(await systole("--help")).stdout
      .split("Commands:")[1]
      .split("\n\n")[0]
      .matchAll(/^ {2}(?!help)(\w+)/gm),
  ].map(([, name]) => name);
  expect(commands).toContain("stress");
  for (const command of commands)
    expect((await systole(`${command} --help`)).stdout).toContain(`\n  systole ${command}`);
});

test("help lists the common flags first, and -h lists only those", async () => {
  const [brief, full] = await Promise.all(["pow -h", "pow --help"].map(async (args) => (await systole(args)).stdout));
  const flags = (help) => help.match(/(?<=^ {2})--[\w-]+/gm);
  expect(flags(brief)).toEqual(expect.arrayContaining(["--mod", "--arch", "--link-bandwidth", "--json"]));
  expect(brief).toContain("sor (Kong's Sum-of-Residues array)");
  expect(brief.split("\n").length).toBeLessThan(40);
  expect(flags(full).slice(0, flags(brief).length)).toEqual(flags(brief));
  expect(brief).toContain(`--help lists all ${new Set(flags(full)).size + 1} flags`);
  expect(full.split("\n").filter((line) => line.length > 100)).toEqual([]);
});

test.each([
  "plan --verbose",
  "compare --count 1 --transport memory",
  "sweep --op mul --count 1 --transport memory --topology chain,tree",
])("%s states the settings that shaped its result", async (command) => {
  const { stdout } = await systole(`${command} --bits 64 --feedback bus --link-bandwidth 1Gb/s`);
  expect(stdout).toMatch(/^Settings .*--bits 64 --feedback bus --link-bandwidth 1Gb\/s/m);
});

test("a negative integer in any spelling is an operand, not a flag", async () => {
  expect((await systole("mul -1_000 -0X1_f --mod 100003 --transport memory")).stdout).toBe("31000\n");
});

test("a mistyped flag does not show a broker's secret", async () => {
  const { status, stderr } = await systole("mul 2 3 --mod 5 --nat=nats://me:hunter2@127.0.0.1");
  expect([status, stderr]).toEqual([2, expect.stringContaining("'--nat=nats://…@127.0.0.1'")]);
});
