import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const FLAGS = ["-O3", "--runtime", "stub", "--enable", "simd", "--importMemory", "--noExportMemory", "--noAssert"];

/** Compiles the AssemblyScript kernel into a module that the bundler can inline. */
export async function buildKernel(root) {
  const kernel = join(root, "packages/kernel");
  const target = join(kernel, "generated/wasm.ts");
  const compiler = JSON.parse(readFileSync(join(root, "node_modules/assemblyscript/package.json"), "utf8"));
  const hash = createHash("sha256").update([compiler.version, ...FLAGS].join(" "));
  for (const name of readdirSync(join(kernel, "assembly")).sort())
    hash.update(readFileSync(join(kernel, "assembly", name)));
  const heading = `// Generated from sources with the hash ${hash.digest("hex")}.\n`;
  // The compiler takes longer to load than the rest of the build takes to run.
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(heading)) return;

  const { default: asc } = await import("assemblyscript/asc");
  let wasm;
  const { error, stderr } = await asc.main(["assembly/index.ts", "--baseDir", kernel, "-o", "kernel.wasm", ...FLAGS], {
    writeFile: (_name, contents) => {
      wasm = Buffer.from(contents);
    },
  });
  if (error) throw new Error(`The kernel did not compile:\n${stderr}`);
  mkdirSync(join(kernel, "generated"), { recursive: true });
  writeFileSync(target, `${heading}export const wasmBase64: string = "${wasm.toString("base64")}";\n`);
}
