import { join } from "node:path";
import { makeReady, root, run } from "./ready.mjs";

makeReady();
const { build } = await import("esbuild");
const outdir = join(root, "node_modules/.cache/systole-bench");
const shared = { absWorkingDir: root, bundle: true, platform: "node", target: "node20", outdir, logLevel: "warning" };
await Promise.all([
  build({
    ...shared,
    format: "esm",
    entryPoints: ["bench/main.ts"],
    outExtension: { ".js": ".mjs" },
    external: ["@nats-io/*", "ws", "zod"],
  }),
  // Built as the real host is, so that it starts no slower.
  build({
    ...shared,
    format: "cjs",
    minify: true,
    entryPoints: ["bench/floor/bare-client.ts", "bench/floor/fabric-client.ts"],
    outExtension: { ".js": ".cjs" },
  }),
]);
run(process.execPath, [join(outdir, "main.mjs"), ...process.argv.slice(2)]);
