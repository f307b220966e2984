import { bundleTool } from "./bundle-tool.mjs";
import { run } from "./ready.mjs";

run(process.execPath, [await bundleTool("validate", "bench/validate/main.ts"), ...process.argv.slice(2)]);
