import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { cacheFolder, cacheKey, fillCache, findCached, withCached } from "../src/index.ts";
import { DAMAGES } from "./damage.ts";

beforeEach(() => {
  const home = mkdtempSync(join(tmpdir(), "systole-test-"));
  vi.stubEnv("XDG_CACHE_HOME", home);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(home, { recursive: true });
  });
});

function make(folder) {
  mkdirSync(join(folder, "obj"));
  writeFileSync(join(folder, "obj/model"), "a program", { mode: 0o755 });
  writeFileSync(join(folder, "log"), "12.5 ns");
}

const use = (folder, wasCached) => [
  ...["obj/model", "log"].map((name) => readFileSync(join(folder, name), "utf8")),
  wasCached,
];

test.each(["", "relative", "./cache"])("an XDG_CACHE_HOME of %j is ignored", (setting) => {
  vi.stubEnv("XDG_CACHE_HOME", setting);
  expect(cacheFolder()).toBe(join(homedir(), ".cache", "systole"));
});

test.each(Object.keys(DAMAGES))("an entry is made again after any of its files is %s", async (damage) => {
  expect(await withCached("tool/key", make, use)).toEqual(["a program", "12.5 ns", false]);
  for (const file of ["obj/model", "log", ".contents"]) {
    DAMAGES[damage](join(findCached("tool/key"), file));
    expect(await withCached("tool/key", make, use)).toEqual(["a program", "12.5 ns", false]);
    expect(await withCached("tool/key", make, use)).toEqual(["a program", "12.5 ns", true]);
  }
  expect(readdirSync(join(cacheFolder(), "tool"))).toEqual(["key"]);
});

test("a program that may no longer run is damaged, and a file that a user adds is not", async () => {
  const folder = await fillCache("entry", make);
  writeFileSync(join(folder, "waves.vcd"), "");
  expect(findCached("entry")).toBe(folder);
  chmodSync(join(folder, "obj/model"), 0o644);
  expect(findCached("entry")).toBeUndefined();
});

test("a plain file under an entry's name is replaced", async () => {
  mkdirSync(cacheFolder());
  writeFileSync(join(cacheFolder(), "entry"), "");
  expect(await fillCache("entry", make)).toBe(findCached("entry"));
});

test("a maker that fails leaves nothing, and what a killed one left goes after a day", async () => {
  const [old, recent] = ["a.part-old", "a.part-recent"].map((name) => join(cacheFolder(), name));
  for (const folder of [old, recent]) mkdirSync(folder, { recursive: true });
  utimesSync(old, 1, 1);
  await expect(withCached("entry", () => Promise.reject(new Error("no tool")), use)).rejects.toThrow("no tool");
  expect(readdirSync(cacheFolder())).toEqual(["a.part-recent"]);
});

test("of two that make an entry at once, both use the first", async () => {
  const writing = (text) => async (folder) => writeFileSync(join(folder, "log"), text);
  const folders = await Promise.all([fillCache("entry", writing("first")), fillCache("entry", writing("second"))]);
  expect(folders.map((folder) => readFileSync(join(folder, "log"), "utf8"))).toEqual(["first", "first"]);
});

test("a cache that cannot be written gives a temporary folder", async () => {
  writeFileSync(cacheFolder(), "");
  const [folder, text] = await withCached("entry", make, (folder) => [folder, use(folder, false)[1]]);
  expect([text, existsSync(folder)]).toEqual(["12.5 ns", false]);
  await expect(fillCache("entry", make)).rejects.toThrow();
});

test("keys differ where their inputs do", () => {
  const keys = [["a", "b"], ["ab"], [1n], [1], [2n]].map((inputs) => cacheKey(...inputs));
  expect(new Set(keys).size).toBe(5);
  expect(cacheKey("a", "b")).toBe(keys[0]);
});
