import { expect, test } from "vitest";
import { conclusion, rateTables } from "../src/forecast/words.ts";

const shape = { hosts: 1, replicas: 1, lanes: 1, batches: 1, transport: "nats", limit: "latency" };
const point = (machines, rate, bestRate, bestMachines = machines) => ({
  ...{ machines, cores: 1, multiplicationsPerSecond: rate, ...shape },
  best: { machines: bestMachines, multiplicationsPerSecond: bestRate, ...shape },
});
const alone = point(1, 1000, 4000);

test("a forecast opens by comparing the most computers with one", () => {
  expect(conclusion({ alone, points: [point(2, 1500, 8000), point(32, 2500, 120_000)] })).toBe(
    "32 computers should run this 2.5 times as fast as one (2,500 multiplications/s against 1,000), " +
      "and a long run with the best settings 30 times as fast as one.",
  );
  expect(conclusion({ alone, points: [point(8, 1010, 2000)] })).toMatch(/no faster than one .* 0.5 times as fast/);
  expect(conclusion({ alone, points: [alone] })).toMatch(/^One computer should run this at 1,000 .* at 4,000\.$/);
});

test("computers that change nothing share a row", () => {
  const points = [alone, point(2, 2000, 8000), ...[4, 64, 1089].map((machines) => point(machines, 2000, 12_000, 3))];
  const [given, best] = rateTables({ points, alone, op: "pow", count: 1 });
  expect(given.rows.map((row) => row.slice(0, 3))).toEqual([
    ["1", "1,000", "1×"],
    ["2 to 1,089", "2,000", "2×"],
  ]);
  expect(best.rows.map(([computers]) => computers)).toEqual(["1", "2", "4 to 1,089"]);
  expect(best.rows[2].at(-1)).toBe("latency; uses 3");
});
