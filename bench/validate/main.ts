import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Tools } from "@systole/hardware/characterise";
import { planMachine } from "@systole/machines";
import { estimateRun, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { TOLERANCE, type ValidationCase, validate, verilogOf } from "./cases.ts";

// No width here, and no count of terms, is one that `characterise` measures.
const CASES: Readonly<Record<string, ValidationCase>> = {
  "block 10 × 18 of a 256-bit array": { part: "block", settings: { bits: 256, width: 18, blockChannels: 10 } },
  "block 6 × 22 of a 2048-bit array": { part: "block", settings: { bits: 2048, width: 22, blockChannels: 6 } },
  "block 3 × 40 of a 1024-bit array": { part: "block", settings: { bits: 1024, width: 40, blockChannels: 3 } },
  "3 × 3 array of 3 × 20": { part: "array", settings: { bits: 64, width: 20, blockChannels: 3 } },
  "block 3 × 14, flattened": { part: "block", settings: { bits: 64, width: 14, blockChannels: 3 }, flatten: true },
};

function row(name: string, figure: string, model: number, other: number): void {
  const error = `${model >= other ? "+" : ""}${(100 * (model / other - 1)).toFixed(1)}%`;
  const numbers = [model, other].map((value) => value.toPrecision(4).padStart(8)).join("  ");
  console.log(`${name.padEnd(34)}${figure.padEnd(20)}${numbers}  ${error.padStart(7)}`);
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
console.log(`${`With ${tools.versions}`.padEnd(54)}   model     tools    error`);
for (const [name, item] of Object.entries(CASES)) {
  for (const { figure, model, tools: measured, error } of await validate(tools, item)) {
    row(name, figure, model, measured);
    // The model is of the hierarchical flow. The flattened block only shows what another flow gives.
    if (Math.abs(error) > TOLERANCE && !item.flatten) process.exitCode = 1;
  }
}

console.log(`\n${"Published figures".padEnd(54)} Systole     paper    error`);
row("Kong's 10 × 18 block", "DSP slices", dspSlices("kong-64"), 0.78 * 640);
const nozaki = timed({ bits: 1024, rowers: 11, clock: "80MHz", op: "pow" });
row("Nozaki, 1024 bits", "multiplication, µs", nozaki.stepNs / 1e3, 2.34);
row("Nozaki, 1024 bits", "exponentiation, ms", nozaki.operationNs / 1e6, 4.2);
const guillermin = timed({ width: 33, rowers: 8, clock: "157.2MHz", op: "ecmul", curve: "p256" });
row("Guillermin, 256 bits", "k·P, ms", guillermin.operationNs / 1e6, 0.68);
row("Guillermin, 256 bits", "each reduction, ns", guillermin.operationNs / guillermin.reductions, 0.68e6 / (13 * 256));
