import { expect, test } from "vitest";
import { machineName, workName } from "../src/page/run-names.ts";

test("names tell apart runs on two arrays, and without lazy reduction", () => {
  const machine = { arch: "sor", preset: null, bits: 256, rows: 5, columns: 5 };
  expect([1, 2].map((arrays) => machineName({ machine: { ...machine, arrays } }))).toEqual([
    "256-bit sor, 5 × 5",
    "256-bit sor, 2 × 5 × 5",
  ]);
  expect([true, false].map((lazy) => workName({ workload: { op: "pairing", count: 2, lazy } }))).toEqual([
    "2 × pairing",
    "2 × pairing, not lazy",
  ]);
});
