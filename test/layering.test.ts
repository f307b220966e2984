import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";

const root = join(import.meta.dirname, "..");
const read = (path: string): string => readFileSync(join(root, path), "utf8");

const [table] = read("docs/architecture.md").split("## Netlists");
const packages = [...table.matchAll(/^\| `(\w+)` +\|.+\| (\w+) +\|$/gm)].map(([, name, io]) => ({ name, io }));

interface Probe {
  readonly folder: string;
  readonly code: string;
}

function importing(folder: string, specifier: string): Probe[] {
  return [
    `import "${specifier}";`,
    `export * from "${specifier}";`,
    `export { value } from "${specifier}";`,
    `await import("${specifier}");`,
  ].map((code) => ({ folder, code }));
}

function entriesOf(name: string): string[] {
  const { exports = "" } = JSON.parse(read(`packages/${name}/package.json`));
  const paths = typeof exports === "string" ? ["."] : Object.keys(exports);
  return paths.map((path) => `@systole/${name}${path.slice(1).replace("*", "folder")}`);
}

const BIOME = join(root, "node_modules/@biomejs/biome/bin/biome");
const FLAGS = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];

/** Lints these files, by their paths under packages/, in a copy of the layout. */
function lint(files: readonly (readonly string[])[]): string {
  const copy = mkdtempSync(join(tmpdir(), "systole-layering-"));
  onTestFinished(() => rmSync(copy, { recursive: true }));
  writeFileSync(join(copy, "biome.json"), read("biome.json"));
  for (const [name, code] of files) {
    const path = join(copy, "packages", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  return spawnSync(process.execPath, [BIOME, "lint", ...FLAGS], { cwd: copy, encoding: "utf8", maxBuffer: 2 ** 26 })
    .stdout;
}

/** Lints each probe as a file of its own, and returns those that pass. */
function accepted(probes: readonly Probe[]): Probe[] {
  const stdout = lint(probes.map(({ folder, code }, i) => [`${folder}/probe-${i}.ts`, code]));
  const errors = stdout.matchAll(/^::error title=lint\/\w+\/no(?:Restricted|Nodejs)\w+,file=.*?probe-(\d+)\.ts/gm);
  const refused = new Set([...errors].map(([, i]) => Number(i)));
  return probes.filter((_, i) => !refused.has(i));
}

test("a package may import the entries of those above it in the table, and no others", () => {
  const probes = (from: string, targets: typeof packages): Probe[] =>
    targets.flatMap(({ name }) => entriesOf(name)).flatMap((entry) => importing(`${from}/src`, entry));
  const upwards = packages.flatMap(({ name }, row) => probes(name, packages.slice(0, row)));
  const others = packages.flatMap(({ name }, row) => probes(name, packages.slice(row)));
  expect(packages).toHaveLength(17);
  expect(accepted([...upwards, ...others])).toEqual(upwards);
});

test("no path reaches out of a package's source", () => {
  const probes = packages.flatMap(({ name }) => {
    const other = name === "rns" ? "study" : "rns";
    return [
      [`${name}/src`, `@systole/${other}/src/index.ts`],
      [`${name}/src`, `../../${other}/src/index.ts`],
      [`${name}/src/a/b`, `../../../../${other}/src/index.ts`],
      [`${name}/src`, `./../../${other}/src/index.ts`],
      [`${name}/src`, `../../../packages/${other}/src/index.ts`],
      [`${name}/src`, `../../${other}/test/support.ts`],
      [`${name}/src`, "../../kernel/generated/wasm.ts"],
      [`${name}/src`, "../../kernel/assembly/index.ts"],
      [`${name}/src`, "../../../node_modules/ws/index.js"],
      [`${name}/src`, "../../../dist/index.js"],
      [`${name}/src`, "../../../bench/table.ts"],
      [`${name}/src`, "../../../scripts/ready.mjs"],
    ].flatMap(([folder, specifier]) => importing(folder, specifier));
  });
  expect(accepted(probes)).toEqual([]);
});

test("a package without I/O gets no Node module, library or global that has any", () => {
  const folders = packages.filter(({ io }) => io === "none").map(({ name }) => `${name}/src`);
  const modules = ["node:fs", "fs", "node:fs/promises", "node:net", "ws", "@nats-io/transport-node"];
  const uses = ["process.exit();", "console.log();", "fetch(url);", "new WebSocket(url);"];
  const probes = folders.flatMap((folder) => [
    ...modules.flatMap((specifier) => importing(folder, specifier)),
    ...uses.map((code) => ({ folder, code })),
  ]);
  expect(folders).toHaveLength(7);
  expect(accepted(probes)).toEqual([]);
});

test("files may not import each other in a circle, even for types", () => {
  const files = {
    "a.ts": 'import type { B } from "./b.ts";\nexport type A = B[];\n',
    "b.ts": 'import type { A } from "./a.ts";\nexport interface B {\n  a: A;\n}\n',
    "c.ts": 'import type { A } from "./a.ts";\nexport type C = A;\n',
  };
  const report = lint(Object.entries(files).map(([name, code]) => [`runner/src/${name}`, code]));
  const circling = [...report.matchAll(/title=lint\/suspicious\/noImportCycles,file=.*?(\w+\.ts)/g)].map(
    ([, name]) => name,
  );
  expect(circling.sort()).toEqual(["a.ts", "b.ts"]);
});

test("the source keeps to these rules", () => {
  const rules = ["suspicious/noImportCycles", "style/noRestrictedImports", "style/noRestrictedGlobals"];
  const { stdout } = spawnSync(
    process.execPath,
    [BIOME, "lint", ...FLAGS, ...packages.map(({ name }) => `packages/${name}/src`)],
    { cwd: root, encoding: "utf8" },
  );
  expect(stdout.split("\n").filter((line) => rules.some((rule) => line.includes(rule)))).toEqual([]);
});

const sources = readdirSync(join(root, "packages"), { recursive: true, encoding: "utf8" })
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => /^\w+\/src\/.*\.tsx?$/.test(path))
  .map((path) => ({ path, code: read(`packages/${path}`) }));

test.each(["bajard", "pairing"])("few files outside its folder name %s", (word) => {
  const naming = sources.filter(({ path, code }) => !path.includes(`/${word}/`) && code.toLowerCase().includes(word));
  expect(naming.length, naming.map(({ path }) => path).join()).toBeLessThanOrEqual(4);
});

test("one name stands for one type, apart from the library's own names for them", () => {
  const names = sources
    .filter(({ path }) => !path.startsWith("api/"))
    .flatMap(({ code }) => [...code.matchAll(/^export (?:interface|type|class) (\w+)/gm)].map(([, name]) => name));
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, i) => names.indexOf(name) !== i)).toEqual([]);
});
