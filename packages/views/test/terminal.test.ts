import { estimateRun, Interrupted, readSettings, stressTask, withSession } from "@systole/runner";
import { readStress } from "@systole/workloads";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { comparisonNotes } from "../src/compare/index.ts";
import { describePlan, summarise, wrap } from "../src/terminal/index.ts";

async function run(raw) {
  const settings = readSettings({ bits: 256, transport: "memory", kernel: "wasm", ...raw });
  const { items, workload } = stressTask(readStress({ op: "mul", count: 2 }, settings));
  const context = { signal: new AbortController().signal, notify() {} };
  return (await withSession(settings, context, (session) => session.run(items, { workload }))).record;
}

const headings = (text) => text.match(/^\w+/gm);

describe("the summary", async () => {
  const record = await run({ feedback: "bus", linkBandwidth: "1Gb/s" });

  test("leads with right or wrong, the chip's time and the verdict, and states its settings", () => {
    const text = summarise(record, { columns: 100, verbose: false });
    expect(headings(text)).toEqual(["Results", "Chip", "Verdict", "Machine", "Settings", "Wall", "Notes"]);
    expect(text).toMatch(/^Results +2 of 2 right/);
    expect(text).toContain("--op mul --count 2 --bits 256 --feedback bus --link-bandwidth 1Gb/s");
  });

  test("keeps the rest for --verbose", () => {
    const [short, long] = [false, true].map((verbose) => summarise(record, { columns: 200, verbose }));
    for (const detail of ["critical path:", "data pins", "mean host", "2 lanes, wasm kernel"]) {
      expect(short).not.toContain(detail);
      expect(long).toContain(detail);
    }
  });

  test.each([40, 80, 100])("fits %i columns, and loses no word", (columns) => {
    const [narrow, wide] = [columns, 1000].map((n) => summarise(record, { columns: n, verbose: true }));
    expect(narrow.split("\n").filter((line) => line.length > columns)).toEqual([]);
    expect(narrow.split(/\s+/)).toEqual(wide.split(/\s+/));
  });

  test("says a caveat once in a command", () => {
    const style = { columns: 200, verbose: false, said: new Set() };
    expect(summarise(record, style)).toContain("The delays of kong-virtex5 are for 10 × 18-bit blocks.");
    expect(headings(summarise(record, style))).not.toContain("Notes");
  });

  test("advises a core for each host only where there are several", async () => {
    expect(record.wall.verdict).toMatch(/of the host's time; with free coordination, at most/);
    expect((await run({ hosts: 2 })).wall.verdict).toContain("and a core for each host");
  });
});

function plan(raw, verbose = false) {
  const settings = readSettings(raw);
  return describePlan(estimateRun(settings, readStress({ op: "mul" }, settings)), [], { columns: 200, verbose });
}

test("a plan leads with the time and the verdict, or with what is unsound, and keeps the rest for --verbose", () => {
  expect(headings(plan({ bits: 256 }))).toEqual(["Chip", "Verdict", "Machine", "Notes"]);
  expect(headings(plan({ preset: "kong-1024" })).slice(0, 4)).toEqual(["Machine", "Proof", "Remedy", "Chip"]);
  expect(plan({ preset: "kong-1024" })).not.toMatch(/^(Proof)? +holds/m);
  for (const detail of ["critical path:", "Moduli", "holds", "ROM "])
    expect(plan({ bits: 256 }, true)).toContain(detail);
});

test("a run that is stopped in its first batch gives the work that it did, and no operation's time", async () => {
  const settings = readSettings({ bits: 256, transport: "memory", kernel: "wasm", replicas: 1 });
  const { items, workload } = stressTask(readStress({ count: 4, exponentBits: 16_000 }, settings));
  const stop = new AbortController();
  let seen = 0;
  const onProgress = ({ multiplications }) => {
    seen = multiplications;
    if (seen > 0) stop.abort(new Interrupted());
  };
  const { record } = await withSession(settings, { signal: stop.signal }, (session) =>
    session.run(items, { workload, onProgress }),
  );
  expect([record.checked, record.wall.multiplications]).toEqual([0, Math.floor(seen)]);
  // Each case squares once for each bit.
  expect(seen).toBeLessThan(4 * 16_000);
  const text = summarise(record, { columns: 200, verbose: false });
  expect(text).toMatch(/^Results +interrupted with 0 of 4 cases finished\nChip/);
  expect(text).toMatch(/measured: [1-9][\d,]* multiplications/);
});

test("more hosts than blocks are told as what they become, before they start", async () => {
  const settings = readSettings({ bits: 128, transport: "memory", kernel: "wasm", hosts: 5000 });
  const { items, workload } = stressTask(readStress({ op: "mul", count: 1 }, settings));
  const said = [];
  const { record } = await withSession(settings, { notify: (text) => said.push(text) }, (session) =>
    session.run(items, { workload }),
  );
  expect([record.cluster.hosts, ...said]).toEqual([
    9,
    expect.stringMatching(/^--hosts 5000 becomes 9: .* has 9 blocks/),
  ]);
});

test("wrapping keeps a flag with its value, and a number with its unit", () => {
  expect(wrap("with --feedback bus it takes 12.5 ns", 16)).toEqual(["with", "--feedback bus", "it takes 12.5 ns"]);
  expect(wrap("  it takes 12.5 ns", 15, " ")).toEqual(["  it takes", "   12.5 ns"]);
});

test("wrapping changes nothing but spaces", () => {
  const words = fc.array(fc.constantFrom("--a", "--bc", "1", "2.5", "ns", "ns,", "mm²", "bits", "x".repeat(30)));
  const whole = (list, columns) => wrap(list.join(" "), columns).join(" ") === list.join(" ");
  fc.assert(fc.property(words, fc.integer({ min: 1, max: 60 }), whole), { seed: 1 });
});

test("a comparison gives a note once, with all the designs that it is about", () => {
  const designs = ["a", "b", "c"].map((name) => ({ name, error: null, notes: name === "b" ? [] : ["It is small."] }));
  expect(comparisonNotes({ designs }).filter((note) => note.includes("small"))).toEqual(["a, c: It is small."]);
});
