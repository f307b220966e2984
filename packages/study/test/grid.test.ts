import { flagOf } from "@systole/options";
import { InputError } from "@systole/rns";
import fc from "fast-check";
import { expect, test } from "vitest";
import { damaged } from "../../formats/test/reading.ts";
import { finishedRows, parseSweepCsv, readGrid, sweepLines } from "../src/sweep/index.ts";

const grid = (values, listed = undefined) =>
  readGrid({ values, listed, nameOf: flagOf, isPath: () => false, loadFiles: async (point) => point });
const labels = ({ points }) => points.map((point) => point.labels.join(" "));

test("lists, ranges and repeats add up", async () => {
  expect(labels(await grid({ bits: ["64,96", "128..512:x2"] }))).toEqual(["64", "96", "128", "256", "512"]);
  expect((await grid({ bits: 64, seed: "1..3" })).points.map(({ stress }) => stress.seed)).toEqual([1, 2, 3]);
  expect((await grid({ mod: ["7", "2^7-1"] })).points.map(({ stress }) => stress.modulus)).toEqual([7n, 127n]);
});

test("1-10 gets a hint, also where it is a valid seed", async () => {
  await expect(grid({ bits: 64, count: "1-10" })).rejects.toThrow(/cannot be "1-10".*write 1\.\.10/);
  expect((await grid({ bits: 64, seed: "1-10" })).warnings).toEqual([expect.stringContaining("write 1..10")]);
  expect((await grid({ bits: 64, frameLoss: "1e-3" })).warnings).toEqual([]);
});

test("spelt-out points stay as they are, repeats too, unless a flag makes them equal", async () => {
  const listed = [64, 64, 96].map((bits) => ({ bits, seed: bits }));
  expect(labels(await grid({}, listed))).toEqual(["64 64", "64 64", "96 96"]);
  expect(labels(await grid({ bits: "32", seed: "1,2" }, [listed[0], listed[2]]))).toEqual(["1", "2"]);
});

const sweep = await grid({ bits: "64,96,96", seed: 'a"b', nats: "nats://ann:secret@127.0.0.1:1" });
const lines = sweepLines(sweep);
const CSV =
  lines.header +
  ["complete", "failed", "complete"].map((status, i) => lines.savedLine(i, { cells: { status } })).join("");
const resumed = (text, points = sweep.points) => [...finishedRows(parseSweepCsv(text, "f"), points, "f").keys()];

test("a file cut anywhere keeps its whole rows, and a failed point runs again", () => {
  const ends = [...CSV.matchAll(/\n/g)].map(({ index }) => index);
  for (let cut = ends[0]; cut <= CSV.length; cut++) {
    expect(resumed(CSV.slice(0, cut))).toEqual([0, 2].filter((row) => cut >= ends[row + 1]));
  }
  expect(CSV).not.toContain("secret");
});

test("rows of other settings, or of another version, are refused", async () => {
  const { points } = await grid({ bits: "64,96", seed: 'a"b' });
  expect(() => resumed(CSV, points)).toThrow(/row 3 is there more often/);
  expect(() => resumed(CSV, points.slice(1))).toThrow(/row 1 has "64" for --bits, where this sweep has "96"/);
  expect(() => resumed("point,status\n1,complete\n")).toThrow(/another version/);
});

test("a damaged file gives rows or an InputError", () => {
  fc.assert(
    fc.property(damaged([CSV]), (bytes) => {
      try {
        const saved = parseSweepCsv(bytes.toString(), "f");
        return !saved || finishedRows(saved, sweep.points, "f").size <= 3;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 17, numRuns: 500 },
  );
});
