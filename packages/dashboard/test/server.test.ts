import { execFileSync } from "node:child_process";
import { readSettings, SETTINGS } from "@systole/runner";
import { expect, test } from "vitest";
import { refusal } from "../src/server/access.ts";
import { Board, RUNS_KEPT } from "../src/server/board.ts";
import { repeatOf } from "../src/server/command.ts";
import { Connection } from "../src/server/connection.ts";
import { FORM_OPTIONS } from "../src/server/form.ts";
import { History } from "../src/server/history.ts";

test.each([
  ["127.0.0.1:8420", "http://127.0.0.1:8420", true],
  ["localhost:9000", "http://localhost:9000", true],
  ["[::1]:1", "http://[::1]:1", true],
  ["127.0.0.1:8420", undefined, true],
  ["chips.example", "https://chips.example", true],
  ["127.0.0.1:8420", "https://chips.example", true],
  ["127.0.0.1:8420", "http://127.0.0.1:8421", false],
  ["127.0.0.1:8420", "http://other.example", false],
  ["127.0.0.1:8420", "null", false],
  ["other.example:8420", "http://other.example:8420", false],
  ["localhost.other.example", undefined, false],
  ["other.example@127.0.0.1", undefined, false],
  [undefined, undefined, false],
])("Host %s with Origin %s is served: %s", (host, origin, served) => {
  expect(refusal({ host, origin }, new URL("https://chips.example")) === undefined).toBe(served);
});

test("a form can set every machine and chip setting but the file, and nothing of the broker's", () => {
  const inForm = Object.keys(FORM_OPTIONS);
  const ofGroups = (...groups) => Object.keys(SETTINGS).filter((name) => groups.includes(SETTINGS[name].group));
  expect(ofGroups("Machine", "Chip").filter((name) => !inForm.includes(name))).toEqual(["timing"]);
  expect([...ofGroups("Broker"), "attach"].filter((name) => inForm.includes(name))).toEqual([]);
  expect(inForm.filter((name) => /file|url|dir/.test(FORM_OPTIONS[name].value))).toEqual(["tech", "device"]);
  // From a form it is a shipped name, and never a path.
  expect(() => readSettings({ tech: "package.json" })).toThrow("choose from osu018");
  expect(() => readSettings({ device: "package.json" })).toThrow("choose from ecp5-25f");
});

test("the equivalent command leaves defaults out, and its words survive a shell", () => {
  const seed = 'it\'s $HOME; `x` "y"';
  const settings = readSettings({
    bits: 64,
    topology: "chain",
    linkBandwidth: "1 Gb/s",
    allowUnproven: true,
    closeBases: false,
  });
  const { command } = repeatOf({ command: "stress", op: "pairing", count: 3, seed, lazy: false }, settings);
  const words = execFileSync("sh", ["-c", `printf '%s\\n' ${command}`], { encoding: "utf8" })
    .trimEnd()
    .split("\n");
  expect(words).toEqual([
    ..."systole stress --bits 64 --op pairing --count 3 --no-lazy --seed".split(" "),
    ...[seed, "--allow-unproven", "--link-bandwidth", "1 Gb/s"],
  ]);
});

const start = { type: "start", workload: { command: "run" }, settings: readSettings({}) };
const pulse = (n) => ({
  type: "pulse",
  pulse: { done: n, total: 1e4, checked: n, wrong: 0, runSeconds: n, multiplications: 100 * n },
});

test("a page that stops reading is owed only the newest state", () => {
  const [board, written] = [new Board(), []];
  let drain: () => void;
  new Connection({ board }, (text, done) => {
    written.push(JSON.parse(text));
    drain = done;
  });
  board.hear("a", "broker", start);
  for (let n = 1; n <= 5000; n++) board.hear("a", "broker", pulse(n));
  expect(written.length).toBe(1);
  for (let i = 0; i < 10; i++) drain();
  expect(written.map(({ type }) => type)).toEqual(["runs", "details", "runs"]);
  expect([written[1].value.pulse.done, written[2].runs[0].progress]).toEqual([5000, 0.5]);
});

test("history stays bounded, spans the whole run, and keeps its rates", () => {
  const history = new History();
  for (let n = 0; n <= 20_000; n++) history.add(pulse(n / 4).pulse);
  const { readings } = history;
  expect(readings.length).toBeLessThanOrEqual(240);
  expect(readings[0].seconds).toBeLessThan(100);
  expect(readings.at(-1).seconds).toBeGreaterThan(4900);
  expect(new Set(readings.map((reading) => reading.multiplicationsPerSecond))).toEqual(new Set([100]));
});

test("the board forgets the oldest finished run, and keeps one that is under way", () => {
  const board = new Board();
  board.hear("live", "form", start);
  for (let i = 0; i < RUNS_KEPT; i++)
    for (const message of [start, { type: "end", status: "complete" }]) board.hear(`r${i}`, "broker", message);
  expect(board.entries.size).toBe(RUNS_KEPT);
  expect([...board.entries.keys()].slice(0, 2)).toEqual(["live", "r1"]);
});
