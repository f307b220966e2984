// Lets npm start, npm test and npm run bench work in a fresh clone. It uses nothing but Node.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const STAMP = join(root, "dist/.source-hash");
/** Copied into dist, where systole up finds them in an installed package. */
export const COMPOSE_FILES = ["compose.yaml", "Dockerfile", "docker/broker.sh"];

function* files(folder) {
  for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
    if (["node_modules", "generated", "test"].includes(entry.name)) continue;
    if (entry.isDirectory()) yield* files(`${folder}/${entry.name}`);
    else yield `${folder}/${entry.name}`;
  }
}

/** Of everything that goes into dist. */
export function sourceHash() {
  const hash = createHash("sha256");
  for (const path of [...files("packages"), ...files("scripts"), ...COMPOSE_FILES, "package.json"].sort()) {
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

function installed() {
  const marker = join(root, "node_modules/.package-lock.json");
  if (!existsSync(marker)) return false;
  const present = JSON.parse(readFileSync(marker, "utf8")).packages;
  const wanted = Object.entries(JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8")).packages);
  return wanted.every(
    ([path, { version, optional }]) => path === "" || optional || (present[path] && present[path].version === version),
  );
}

// Stdout is the CLI's.
const toStderr = ["ignore", 2, 2];

export function install() {
  if (!installed()) {
    console.error("Installing dependencies…");
    run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"], toStderr);
  }
}

/** Installs and builds whatever is missing or stale. */
export function makeReady() {
  install();
  const built = existsSync(join(root, "packages/kernel/generated")) && statSync(STAMP, { throwIfNoEntry: false });
  if (!built || readFileSync(STAMP, "utf8") !== sourceHash()) {
    console.error("Building…");
    run(process.execPath, ["scripts/build.mjs"], toStderr);
  }
}
