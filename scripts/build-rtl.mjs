import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Exports write the Verilog sources out, and the simulator's glue is compiled where it runs, so the bundles carry both. */
export function buildRtl(root) {
  const folder = join(root, "packages/hardware/rtl");
  const files = readdirSync(folder, { recursive: true })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => [path.replaceAll("\\", "/"), readFileSync(join(folder, path), "utf8")])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  mkdirSync(join(root, "packages/hardware/generated"), { recursive: true });
  writeFileSync(
    join(root, "packages/hardware/generated/rtl.ts"),
    `export const RTL_FILES: Readonly<Record<string, string>> = ${JSON.stringify(Object.fromEntries(files))};\n`,
  );
}
