// A thousand hosts may start at once, so theirs is a bundle of its own that loads as little as it can.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

const require = createRequire(import.meta.url);

/** Modules that only TLS, NKeys, host names or a clerk need are loaded when one of their exports is first read. */
const onFirstUse = {
  name: "on-first-use",
  setup(bundler) {
    const filter = /^((node:)?(crypto|tls|dns|worker_threads)|tweetnacl)$/;
    bundler.onResolve({ filter }, ({ path, namespace }) =>
      namespace === "file" ? { path, namespace: "later" } : null,
    );
    bundler.onLoad({ filter, namespace: "later" }, ({ path }) => ({
      resolveDir: bundler.initialOptions.absWorkingDir,
      contents: `for (const name of ${JSON.stringify(Object.keys(require(path)))})
        Object.defineProperty(exports, name, { enumerable: true, get: () => require("${path}")[name] });`,
    }));
  },
};

/** Every host keeps this text. Wrapping it there would make a copy, and one letter beyond Latin-1 would double both. */
function wrapAsFunction(path) {
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const code = readFileSync(path, "utf8").replace(/[\u0080-\uffff]/g, escaped);
  writeFileSync(path, `(function (require, module, exports, __filename, __dirname) {${code}\n})`);
}

/** `shared` are the options of every bundle. Returns esbuild's result. */
export async function buildHost(root, shared) {
  const launch = "packages/cluster/src/launch";
  const result = await build({
    ...shared,
    format: "cjs",
    minify: true,
    outExtension: { ".js": ".cjs" },
    plugins: [onFirstUse],
    define: { "import.meta.dirname": "__dirname" },
    entryPoints: {
      host: `${launch}/host-loader.ts`,
      "host-code": "packages/cluster/src/host/main.ts",
      "host-thread": "packages/cluster/src/host/thread.ts",
      // A host starts this in a thread, and only when it is given cases to make or to check.
      clerk: "packages/runner/src/cases/thread.ts",
      keeper: `${launch}/keeper.ts`,
    },
  });
  wrapAsFunction(join(shared.outdir, "host-code.cjs"));
  // V8 takes a code cache only under the flags that made it.
  for (const [name, flags] of Object.entries(JSON.parse(readFileSync(join(root, launch, "host-flags.json"), "utf8"))))
    execFileSync(process.execPath, [...flags, join(shared.outdir, "host.cjs"), name, "--write-cache"], {
      env: { ...process.env, NODE_OPTIONS: "" },
    });
  return result;
}
