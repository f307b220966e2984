// Sets the model of a device beside the tools, on the designs that it was fitted to and on others.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Figures, Implemented } from "@systole/hardware/implement";
import { count } from "@systole/options/text";
import { CHECKED, FITTED, LARGE } from "./designs.ts";

const ALLOWED_ERROR: Record<keyof Figures, number> = {
  luts: 0.15,
  flipFlops: 0.15,
  dsps: 0,
  blockRams: 0,
  clockMhz: 0.2,
};
const FIGURES = Object.keys(ALLOWED_ERROR) as (keyof Figures)[];

function implement(flags: string): Implemented {
  const out = mkdtempSync(join(tmpdir(), "systole-devices-"));
  const args = ["dist/cli.js", "implement", ...flags.split(" "), "--count", "1", "--out", out, "--json", "--quiet"];
  const { status, stdout } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  rmSync(out, { recursive: true, force: true });
  if (status !== 0) process.exit(status ?? 1);
  return JSON.parse(stdout);
}

function row(flags: string): string {
  const { predicted, measured } = implement(flags);
  const cells = FIGURES.map((figure) => {
    const [model, tools] = [predicted[figure], measured[figure]];
    if (model === null || tools === null) return "";
    const error = model === tools ? 0 : model / tools - 1;
    const isMissed = Math.abs(error) > ALLOWED_ERROR[figure];
    if (isMissed) process.exitCode = 1;
    const off = model === tools ? "" : ` (${error > 0 ? "+" : "−"}${Math.abs(Math.round(100 * error))}%)`;
    return `${figure === "blockRams" ? tools : count(tools)}${off}${isMissed ? " **missed**" : ""}`;
  });
  return `| \`${flags.replace("--device ", "")}\` | ${cells.join(" | ")} |`;
}

const sets = process.argv.includes("large") ? { Large: LARGE } : { Checked: CHECKED, Fitted: FITTED };
for (const [heading, designs] of Object.entries(sets)) {
  console.log(`\n| ${heading} design | LUTs | Flip-flops | DSPs | Block RAMs | MHz |\n${"| --- ".repeat(6)}|`);
  for (const flags of designs) console.log(row(flags));
}
