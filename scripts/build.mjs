// Builds dist/ from the packages. With --types, also the declarations of the public API.
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { buildHost } from "./build-host.mjs";
import { buildKernel } from "./build-kernel.mjs";
import { buildNotices } from "./build-notices.mjs";
import { buildPage } from "./build-page.mjs";
import { buildRtl } from "./build-rtl.mjs";
import { buildTypes } from "./build-types.mjs";
import { COMPOSE_FILES, root, STAMP, sourceHash } from "./ready.mjs";

const dist = join(root, "dist");
const shared = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  outdir: dist,
  metafile: true,
  logLevel: "warning",
};

// Node opens all of the bundle's chunks at once, before any of them could report an error.
const LAUNCHER = `#!/usr/bin/env node
await import("./main.js").catch((error) => {
  if (!/^E[MN]FILE$/.test(error?.code)) throw error;
  process.stderr.write("systole: Too many files are open to start; raise ulimit -n.\\n");
  process.exit(3);
});
`;

const hash = sourceHash();
await buildKernel(root);
buildRtl(root);
rmSync(dist, { recursive: true, force: true });
const bundles = await Promise.all([
  build({
    ...shared,
    format: "esm",
    // Shared chunks give the API and the algorithms one InputError, and let commands load lazily.
    splitting: true,
    entryPoints: {
      main: "packages/cli/src/main.ts",
      index: "packages/api/src/index.ts",
      algorithms: "packages/api/src/algorithms.ts",
      heartbeat: "packages/cli/src/terminal/heartbeat.ts",
      "module-relay": "packages/formats/src/modules/relay.ts",
      "module-process": "packages/formats/src/modules/process.ts",
      "module-guard": "packages/formats/src/modules/guard.ts",
    },
    // The CommonJS libraries in the bundle still call require.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
    },
  }),
  buildHost(root, shared),
  buildPage(root),
]);
writeFileSync(join(dist, "cli.js"), LAUNCHER);
chmodSync(join(dist, "cli.js"), 0o755);
for (const path of COMPOSE_FILES) cpSync(join(root, path), join(dist, path));
buildNotices(root, bundles);
if (process.argv.includes("--types")) buildTypes(root);
writeFileSync(STAMP, hash);
