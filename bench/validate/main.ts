import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Tools } from "@systole/hardware/characterise";
import { planMachine } from "@systole/machines";
import { transitionsAt } from "@systole/model/technology";
import { estimateRun, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { type ValidationCase, validate, verilogOf } from "./chain.ts";
import { type CoreOptions, validateCore } from "./cores.ts";
import { measureGlitches } from "./glitches.ts";
import { type Compared, type Kit, OSU018, sg13g2In } from "./kits.ts";

// npm run validate [-- WORD…] checks only the designs whose names hold one of the words.

const SG13G2_FOLDER = process.env.SYSTOLE_SG13G2 ?? "../shared/libraries/sg13g2";
const SG13G2 = sg13g2In(SG13G2_FOLDER);

interface Check {
  readonly kit: Kit;
  readonly run: (tools: Tools) => Promise<Compared[]>;
  /** The model is of the hierarchical flow. A flattened block only shows what another flow gives. */
  readonly isExempt?: boolean;
}

const chain = (kit: Kit, item: ValidationCase): Check => ({
  kit,
  run: (tools) => validate(tools, kit, item),
  isExempt: !!item.flatten,
});
const block = (kit: Kit, settings: ValidationCase["settings"], flatten = false): Check =>
  chain(kit, { part: "block", settings, flatten });
const core = (kit: Kit, options: CoreOptions): Check => ({ kit, run: (tools) => validateCore(tools, kit, options) });

// No width here is one that `characterise` measures.
const CHECKS: Readonly<Record<string, Check>> = {
  "block 10 × 18 of a 256-bit array": block(OSU018, { bits: 256, width: 18, blockChannels: 10 }),
  "block 6 × 22 of a 2048-bit array": block(OSU018, { bits: 2048, width: 22, blockChannels: 6 }),
  "block 3 × 40 of a 1024-bit array": block(OSU018, { bits: 1024, width: 40, blockChannels: 3 }),
  "3 × 3 array of 3 × 20": chain(OSU018, { part: "array", settings: { bits: 64, width: 20, blockChannels: 3 } }),
  "block 3 × 14, flattened": block(OSU018, { bits: 64, width: 14, blockChannels: 3 }, true),
  "Cox-Rower core, 2 × 22, 5 stages": core(OSU018, { arch: "cox-rower", bits: 40, width: 22, rowers: 2, pipeline: 5 }),
  "array core, folded 1 × 2, 4 stages": core(OSU018, {
    bits: 30,
    width: 14,
    blockChannels: 2,
    fold: "1x2",
    pipeline: 4,
  }),
  "block 3 × 14 of a 48-bit array": block(SG13G2, { bits: 48, width: 14, blockChannels: 3 }),
  "Bajard core, 1 × 28, with SRAMs": core(SG13G2, { arch: "bajard", bits: 100, width: 28, rowers: 1, pipeline: 6 }),
};

function row(name: string, figure: string, model: number, other: number): void {
  const error = `${model >= other ? "+" : ""}${(100 * (model / other - 1)).toFixed(1)}%`;
  const numbers = [model, other].map((value) => value.toPrecision(4).padStart(8)).join("  ");
  console.log(`${name.padEnd(44)}${figure.padEnd(20)}${numbers}  ${error.padStart(7)}`);
}

function dspSlices(preset: string): number {
  const folder = mkdtempSync(join(tmpdir(), "systole-xilinx-"));
  try {
    mkdirSync(join(folder, "rtl"));
    for (const [path, text] of Object.entries(verilogOf(planMachine({ preset }))))
      writeFileSync(join(folder, path), text);
    const script =
      "read_verilog -defer -Irtl rtl/*.v; synth_xilinx -family xc5v -top sor_multiplier -run :coarse; stat";
    const output = execFileSync("yosys", ["-p", script], { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28 });
    return Number([...output.matchAll(/^\s+DSP48E\s+(\d+)$/gm)].at(-1)?.[1]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function timed(options: Readonly<Record<string, unknown>>): Record<"stepNs" | "operationNs" | "reductions", number> {
  const settings = readSettings({ arch: "cox-rower", ...options });
  const estimate = estimateRun(settings, readStress({ ...options, count: 1 }, settings));
  if (!estimate.chip) throw new Error(estimate.tooLarge);
  return { ...estimate.chip, reductions: estimate.ecmul?.reductions ?? Number.NaN };
}

const stop = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort(new Error("Interrupted.")));
const tools = await Tools.find(stop.signal);
const words = process.argv.slice(2);
const isWanted = (name: string): boolean => words.length === 0 || words.some((word) => name.includes(word));
const heading = (title: string, first: string, second: string): void =>
  console.log(`\n${title.padEnd(64)}${first.padStart(8)}  ${second.padStart(8)}    error`);

heading(`With ${tools.versions}`, "model", "tools");
for (const [design, { kit, run, isExempt }] of Object.entries(CHECKS)) {
  const name = `${kit.name}: ${design}`;
  if (!isWanted(name)) continue;
  if (kit === SG13G2 && !existsSync(SG13G2_FOLDER)) {
    console.log(`${name} is not checked, since there is no ${SG13G2_FOLDER}; SYSTOLE_SG13G2 names the kit's folder.`);
    process.exitCode = 1;
    continue;
  }
  for (const { figure, model, tools: measured, error, tolerance } of await run(tools)) {
    row(name, figure, model, measured);
    if (!(Math.abs(error) <= tolerance) && !isExempt) process.exitCode = 1;
  }
}

if (isWanted("transitions")) {
  heading("The calibration of transitions a gate in a cycle", "model", "tools");
  for await (const { stages, depth, transitions } of measureGlitches(tools))
    row(`multiply-accumulate, --pipeline ${stages}`, `depth ${depth.toFixed(2)}`, transitionsAt(depth), transitions);
}

if (isWanted("published")) {
  heading("Published figures", "Systole", "paper");
  row("Kong's 10 × 18 block", "DSP slices", dspSlices("kong-64"), 0.78 * 640);
  const nozaki = timed({ bits: 1024, rowers: 11, clock: "80MHz", pipeline: 2, op: "pow" });
  row("Nozaki, 1024 bits", "multiplication, µs", nozaki.stepNs / 1e3, 2.34);
  row("Nozaki, 1024 bits", "exponentiation, ms", nozaki.operationNs / 1e6, 4.2);
  const guillermin = timed({ width: 33, rowers: 8, clock: "157.2MHz", pipeline: 6, op: "ecmul", curve: "p256" });
  row("Guillermin, 256 bits", "k·P, ms", guillermin.operationNs / 1e6, 0.68);
  row(
    "Guillermin, 256 bits",
    "each reduction, ns",
    guillermin.operationNs / guillermin.reductions,
    0.68e6 / (13 * 256),
  );
}
