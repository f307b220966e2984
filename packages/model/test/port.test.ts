import fc from "fast-check";
import { expect, test } from "vitest";
import { calendarLength, portTimes, reserve } from "../src/chips/port.ts";

test("a port gives each transfer the first free stretch, as a list of all its moments would", () => {
  const transfers = fc.array(fc.tuple(fc.nat(60), fc.integer({ min: 1, max: 6 })), { maxLength: 16, size: "max" });
  const property = fc.property(transfers, (asked) => {
    const times = new Float64Array(2 + calendarLength(16)).fill(-1).fill(0, 1, -1);
    const busy = new Array(200).fill(false);
    for (const [readyPs, holdPs] of asked) {
      let startPs = readyPs;
      while (busy.slice(startPs, startPs + holdPs).includes(true)) startPs++;
      busy.fill(true, startPs, startPs + holdPs);
      expect(reserve(times, 1, times.length - 2, readyPs, holdPs)).toBe(startPs);
    }
    expect([times[0], times.at(-1)]).toEqual([-1, -1]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a full calendar forgets its earliest gap", () => {
  const times = new Float64Array(calendarLength(16));
  const take = (readyPs) => reserve(times, 0, times.length - 1, readyPs, 1);
  for (let i = 1; i <= 17; i++) take(10 * i);
  expect(take(0)).toBe(11);
});

test("under a clock a value arrives on a cycle, but holds the port only for its bits", () => {
  const cost = { latencyPs: 2500, bitsPerSecond: 1e12, cyclePs: 1000 };
  expect(portTimes("in", 100, cost)).toEqual({ latencyPs: 3000, serialPs: 1000, holdPs: 100 });
  expect(portTimes("out", 100, cost)).toEqual({ latencyPs: 0, serialPs: 0, holdPs: 100 });
});
