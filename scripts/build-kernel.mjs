import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";

/** Compiles the AssemblyScript kernel into a module that the bundler can inline. */
export async function buildKernel(root) {
  const kernel = join(root, "packages/kernel");
  let wasm;
  const flags = ["-O3", "--runtime", "stub", "--enable", "simd", "--importMemory", "--noExportMemory", "--noAssert"];
  const { error, stderr } = await asc.main(["assembly/index.ts", "--baseDir", kernel, "-o", "kernel.wasm", ...flags], {
    writeFile: (_name, contents) => {
      wasm = Buffer.from(contents);
    },
  });
  if (error) throw new Error(`The kernel did not compile:\n${stderr}`);
  mkdirSync(join(kernel, "generated"), { recursive: true });
  writeFileSync(join(kernel, "generated/wasm.ts"), `export const wasmBase64: string = "${wasm.toString("base64")}";\n`);
}
