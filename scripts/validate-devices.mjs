import { bundleTool } from "./bundle-tool.mjs";
import { run } from "./ready.mjs";

run(process.execPath, [await bundleTool("devices", "bench/devices/main.ts"), ...process.argv.slice(2)]);
