import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";

// Stand-ins for npm and the build, which leave what the real ones leave.
const NPM = `#!/bin/sh
mkdir -p node_modules/library
echo '{ "version": "1.0.0" }' > node_modules/library/package.json
cp package-lock.json node_modules/.package-lock.json
`;
const BUILD = `
import { mkdirSync, writeFileSync } from "node:fs";
import { STAMP, sourceHash } from "./ready.mjs";
for (const folder of ["dist", "packages/kernel/generated", "packages/hardware/generated"]) mkdirSync(folder, { recursive: true });
for (const name of ["wasm.ts", "native.ts"]) writeFileSync("packages/kernel/generated/" + name, "");
writeFileSync("packages/hardware/generated/rtl.ts", "");
writeFileSync(STAMP, sourceHash());
`;
const FILES = {
  "bin/npm": NPM,
  "scripts/build.mjs": BUILD,
  "scripts/go.mjs": 'import { makeReady } from "./ready.mjs";\nmakeReady();',
  "package-lock.json": JSON.stringify({ packages: { "": {}, "node_modules/library": { version: "1.0.0" } } }),
  "package.json": "{}",
  "tsconfig.json": "{}",
  "packages/kernel/src/index.ts": "",
  "compose.yaml": "",
  Dockerfile: "",
  "docker/broker.sh": "",
};

/** A small project that has been made ready once. `ready` does so again, and returns what that printed. */
function project(): { at(path: string): string; ready(): string } {
  const root = mkdtempSync(join(tmpdir(), "systole ready "));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const at = (path: string): string => join(root, path);
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), text, { mode: 0o755 });
  }
  cpSync(new URL("../scripts/ready.mjs", import.meta.url), at("scripts/ready.mjs"));
  const env = { ...process.env, PATH: `${at("bin")}${delimiter}${process.env.PATH}` };
  const ready = (): string => spawnSync(process.execPath, [at("scripts/go.mjs")], { env, encoding: "utf8" }).stderr;
  expect(ready()).toBe("Installing dependencies…\nBuilding…\n");
  return { at, ready };
}

test("a project that is ready is left alone, even with an editor's lock in it", () => {
  const { at, ready } = project();
  symlinkSync("nowhere", at("packages/kernel/src/.#index.ts"));
  expect(ready()).toBe("");
});

test.each(["packages/kernel/src/index.ts", "package-lock.json", "tsconfig.json"])("a change to %s builds", (path) => {
  const { at, ready } = project();
  appendFileSync(at(path), "\n");
  expect(ready()).toBe("Building…\n");
});

test.each([
  ["node_modules/.package-lock.json", "Installing dependencies…\n"],
  ["node_modules/library", "Installing dependencies…\n"],
  ["packages/kernel/generated/wasm.ts", "Building…\n"],
  ["packages/kernel/generated/native.ts", "Building…\n"],
  ["packages/hardware/generated/rtl.ts", "Building…\n"],
  ["dist", "Building…\n"],
])("a missing %s is made good", (path, printed) => {
  const { at, ready } = project();
  rmSync(at(path), { recursive: true });
  expect(ready()).toBe(printed);
});

test.each(['{ "version": "0.9.0" }', '{ "vers'])("a library whose manifest reads %s is installed again", (text) => {
  const { at, ready } = project();
  writeFileSync(at("node_modules/library/package.json"), text);
  expect(ready()).toBe("Installing dependencies…\n");
});
