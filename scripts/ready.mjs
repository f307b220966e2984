// Lets npm start, npm test and npm run bench work in a fresh clone. It uses nothing but Node.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const STAMP = join(root, "dist/.source-hash");
/** Copied into dist, where systole up finds them in an installed package. */
export const COMPOSE_FILES = ["compose.yaml", "Dockerfile", "docker/broker.sh"];
// The lockfile stands for the libraries in the bundles.
const BUILD_SETTINGS = ["package.json", "package-lock.json", "tsconfig.json"];

function* files(folder) {
  for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
    if (["node_modules", "generated", "test"].includes(entry.name)) continue;
    if (entry.isDirectory()) yield* files(`${folder}/${entry.name}`);
    else if (entry.isFile()) yield `${folder}/${entry.name}`;
  }
}

/** Of everything that goes into dist. */
export function sourceHash() {
  const hash = createHash("sha256");
  for (const path of [...files("packages"), ...files("scripts"), ...COMPOSE_FILES, ...BUILD_SETTINGS].sort()) {
    hash.update(path).update(readFileSync(join(root, path)));
  }
  return hash.digest("hex");
}

/** Runs a command in the project's root, and exits as it does if it fails. */
export function run(command, args, stdio = "inherit") {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio,
    shell: command === "npm" && process.platform === "win32",
  });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function readJson(path) {
  return JSON.parse(readFileSync(join(root, path), "utf8"));
}

function holds(folder, version) {
  try {
    // The lockfile gives no version for the link to a workspace.
    const manifest = readJson(`${folder}/package.json`);
    return version === undefined || manifest.version === version;
  } catch {
    return false;
  }
}

function installed() {
  // npm writes this last, so an interrupted install lacks it. It can outlive the packages that it lists.
  if (!existsSync(join(root, "node_modules/.package-lock.json"))) return false;
  const wanted = Object.entries(readJson("package-lock.json").packages);
  return wanted.every(
    ([path, { version, optional }]) => !path.includes("node_modules/") || optional || holds(path, version),
  );
}

function built() {
  // The tests import packages from their source, so they need these as well as dist.
  const generated = ["kernel/generated/wasm.ts", "kernel/generated/native.ts", "hardware/generated/rtl.ts"];
  if (!generated.every((path) => existsSync(join(root, "packages", path)))) return false;
  return existsSync(STAMP) && readFileSync(STAMP, "utf8") === sourceHash();
}

// Stdout is the CLI's.
const toStderr = ["ignore", 2, 2];

export function install() {
  if (installed()) return;
  console.error("Installing dependencies…");
  // The environment brings NODE_ENV and the flags of the npm that runs this script, as in npm pack --dry-run.
  const overrides = ["--include=dev", "--dry-run=false", "--global=false"];
  run("npm", ["ci", ...overrides, "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"], toStderr);
}

/** Installs and builds whatever is missing or stale. */
export function makeReady() {
  install();
  if (built()) return;
  console.error("Building…");
  run(process.execPath, ["scripts/build.mjs"], toStderr);
}
