import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ARCH_NAMES, planMachine } from "@systole/machines";
import { describe, expect, test } from "vitest";
import { scratch, systole } from "./support/cli.ts";

const M = 0xffffffffffffffc5n;
const text = (...path) => readFileSync(join(...path), "utf8");
const lines = (...path) =>
  text(...path)
    .trimEnd()
    .split("\n");
const words = (...path) => lines(...path).map((line) => BigInt(`0x${line.split(" ")[0]}`));
const unpack = (value, count, bits) =>
  Array.from({ length: count }, (_, i) => BigInt.asUintN(bits, value >> BigInt(i * bits)));

const run = (kind, out, flags = "") =>
  systole(["export", kind, "--mod", String(M), "--out", out, ...flags.split(" ").filter(Boolean)]);

async function exported(kind, flags = "", out = scratch()) {
  const { status, stderr } = await run(kind, out, flags);
  expect(stderr).toBe("");
  expect(status).toBe(0);
  return { out, manifest: JSON.parse(text(out, `${kind}-manifest.json`)) };
}

describe.each(ARCH_NAMES)("a %s machine", (arch) => {
  test("export rom holds the tables that the hosts load", async () => {
    const { out, manifest } = await exported("rom", `--arch ${arch}`);
    const machine = planMachine({ arch, bits: 64 }, { modulus: M });
    const { roms } = machine.load(M);
    expect(manifest).toMatchObject({ format: 1, export: "rom", modulus: "0xffffffffffffffc5", machine: { arch } });
    const found = manifest.blocks.map(({ tables }) => tables.map(({ table, file }) => [table, words(out, file)]));
    const loaded = machine
      .netlist()
      .blocks.map(({ components }) =>
        components.flatMap((id) => Object.entries(roms()[id]).map(([table, rom]) => [table, [...rom]])),
      );
    expect(found).toEqual(loaded);
    for (const [file, hash] of Object.entries(manifest.files))
      expect(createHash("sha256").update(text(out, file)).digest("hex")).toBe(hash);
  });

  test("export vectors holds every link, and indexes its lines", async () => {
    const { out, manifest } = await exported("vectors", `--arch ${arch} --op pow --count 2 --exponent-bits 3`);
    const links = lines(out, "vectors/links.hex");
    const steps = lines(out, "vectors/steps.jsonl").map((line) => JSON.parse(line));
    const operands = lines(out, "vectors/operands.hex");
    expect(manifest.counts).toEqual({ operands: operands.length, links: links.length, steps: steps.length });
    expect(new Set(links.map((line) => line.split(" ").at(-1)))).toEqual(
      new Set(manifest.links.map(({ name }) => name)),
    );
    for (const step of steps) expect(links[step.firstLink]).toContain(`// case ${step.case} step ${step.step} `);
    expect(manifest.cases).toHaveLength(2);
    for (const { id, a, b, value, firstOperand, firstStep } of manifest.cases) {
      expect(BigInt(value)).toBe(BigInt(a) ** BigInt(b) % M);
      expect(operands[firstOperand]).toContain(`// case ${id} register 0`);
      expect(steps[firstStep]).toMatchObject({ case: id, step: 0 });
    }
  });
});

test("the exported ROM and operands give the exported links by Kong's formulas", async () => {
  const { out } = await exported("rom", "--channels 7");
  const { manifest } = await exported("vectors", "--channels 7 --count 1", out);
  const moduli = manifest.machine.moduli.map(BigInt);
  const [a, b] = words(out, "vectors/operands.hex").map((value) => unpack(value, 7, 32));
  expect(a).toEqual(moduli.map((m) => BigInt(manifest.cases[0].a) % m));
  const inverses = [0, 1].flatMap((row) => words(out, `rom/r${row}.operands.inverses.hex`));
  const gamma = moduli.map((m, i) => (a[i] * b[i] * inverses[i]) % m);
  const terms = [0, 1].flatMap((row) => words(out, `rom/r${row}c1.terms.hex`));
  const z = moduli.slice(4).map((m, j) => gamma.reduce((sum, g, i) => sum + g * terms[3 * i + j], 0n) % m);
  const alpha = gamma.reduce((sum, g) => sum + (g >> BigInt(32 - manifest.machine.alphaBits)), 0n);
  const link = words(out, "vectors/links.hex")[manifest.links.findIndex(({ name }) => name === "z.r1c1")];
  expect(unpack(link, 4, 32)).toEqual([...z, alpha]);
});

test("an unproven design needs --allow-unproven, and its wrong results are told", async () => {
  const out = join(scratch(), "new");
  const flags = "--channels 8 --alpha-bits 1 --delta 0 --count 2";
  expect((await run("vectors", out, flags)).status).toBe(2);
  expect(existsSync(out)).toBe(false);
  const { status, stderr } = await run("vectors", out, `${flags} --allow-unproven`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/2 of 2 results are wrong.*estimated α/);
  expect(JSON.parse(text(out, "vectors-manifest.json")).cases[0].ok).toBe(false);
});

test("the exported design has no % operator", async () => {
  const { out, manifest } = await exported("verilog");
  const sources = Object.keys(manifest.files).filter((file) => /^rtl\/.*\.vh?$/.test(file));
  expect(sources).toContain("rtl/sor_reduce.v");
  for (const file of sources) expect(text(out, file)).not.toContain("%");
});

test.each([
  ["verilog", "--arch bajard", /not the bajard architecture; choose --arch sor/],
  ["verilog", "--topology tree", /not the tree topology; choose --topology chain/],
  ["verilog", "--feedback mesh", /not mesh feedback; choose --feedback ideal/],
  ["verilog", "--schedule right-to-left", /two arrays/],
  ["rom", "--out -", /name a folder/],
  ["vectors", "--op pow --count 10000 --exponent-bits 4096", /lower --count or --exponent-bits/],
])("export %s refuses %s", async (kind, flags, message) => {
  const out = scratch();
  const { status, stderr } = await run(kind, out, flags);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect(readdirSync(out)).toEqual([]);
});

describe("the user's files", () => {
  test("a second export removes its own stale files, and nothing else", async () => {
    const { out } = await exported("rom", "--bits 128");
    writeFileSync(join(out, "rom/mine.hex"), "mine");
    writeFileSync(join(out, "rom/r2c1.terms.hex"), "edited");
    await exported("rom", "", out);
    expect(existsSync(join(out, "rom/r2c2.terms.hex"))).toBe(false);
    expect([text(out, "rom/mine.hex"), text(out, "rom/r2c1.terms.hex")]).toEqual(["mine", "edited"]);
    expect(readdirSync(out).sort()).toEqual(["rom", "rom-manifest.json"]);
  });

  test("an edited file stops the next export, which then changes nothing", async () => {
    const { out, manifest } = await exported("rom");
    writeFileSync(join(out, "rom/r1c1.terms.hex"), "edited");
    const { status, stderr } = await run("rom", out, "--bits 128");
    expect(stderr).toMatch(/r1c1.terms.hex" has been changed since it was exported/);
    expect(status).toBe(2);
    expect(text(out, "rom/r1c1.terms.hex")).toBe("edited");
    expect(readdirSync(join(out, "rom"))).toHaveLength(Object.keys(manifest.files).length);
  });

  test.each(["README.md", "verilog-manifest.json", "rtl"])("a %s of their own is kept", async (name) => {
    const out = scratch();
    writeFileSync(join(out, name), "mine");
    const { status, stderr } = await run("verilog", out);
    expect(stderr).toContain("choose another --out");
    expect(status).toBe(2);
    expect([readdirSync(out), text(out, name)]).toEqual([[name], "mine"]);
  });

  test("a link is not written through, and a manifest cannot name files outside the folder", async () => {
    const home = scratch();
    const out = join(home, "out");
    mkdirSync(out);
    writeFileSync(join(home, "notes"), "mine");
    symlinkSync(join(home, "notes"), join(out, "README.md"));
    expect((await run("verilog", out)).status).toBe(2);
    const files = { "../notes": createHash("sha256").update("mine").digest("hex") };
    writeFileSync(join(out, "rom-manifest.json"), JSON.stringify({ format: 1, export: "rom", files }));
    await exported("rom", "", out);
    expect(text(home, "notes")).toBe("mine");
  });
});
