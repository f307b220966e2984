import { expect, test } from "vitest";
import { percent, wallTime } from "../src/text/units.ts";
import { bitsPerSecond, cyclePs, durationPs, hertz, whole } from "../src/values.ts";

test.each([
  ["10gbps", 1e10],
  ["10 Gbps", 1e10],
  ["10gbit/s", 1e10],
  ["10Gb/sec", 1e10],
  ["2000kb/s", 2e6],
  ["2GB/s", 16e9],
  ["2gbytes/s", 16e9],
  ["10GiB/s", 85899345920],
  ["1Mib/s", 1048576],
  ["inf", Number.POSITIVE_INFINITY],
  [".inf", Number.POSITIVE_INFINITY],
])("%s is %d bits a second", (text, rate) => expect(bitsPerSecond(text, "R")).toBe(rate));

test.each(["10gb/s", "10GBPS", "10GBps", "10GB/S", "10G", "10GB", "10g/s"])("%s may be bits or bytes", (text) =>
  expect(() => bitsPerSecond(text, "R")).toThrow("Write 10Gb/s for bits, or 10GB/s for bytes"),
);

test("a clock is a frequency in any case, or a period", () => {
  expect(["100mhz", "100MHZ", "0.1ghz", "10ns"].map((text) => hertz(text, "C"))).toEqual([1e8, 1e8, 1e8, 1e8]);
  expect(["2.5ns", "9.999999us", "333ps"].map((text) => cyclePs(text, "C"))).toEqual([2500, 9999999, 333]);
  for (const text of ["0ns", "1ms", "100", "1Gb/s"]) expect(() => hertz(text, "C")).toThrow(/^C cannot be/);
});

test("times and counts are read as people write them", () => {
  expect(["2NS", "2 nsec"].map((text) => durationPs(text, "T"))).toEqual([2000, 2000]);
  expect(["2^10", "1_024", "0b10000000000"].map((text) => whole(1, 2000)(text, "N"))).toEqual([1024, 1024, 1024]);
  expect(["1e12", "2.5E3"].map((text) => whole(1, 1e12)(text, "N"))).toEqual([1_000_000_000_000, 2500]);
  for (const text of ["1,000", "10k"]) expect(() => whole(0, 1e6)(text, "N")).toThrow(/write its digits alone/);
  for (const text of ["1.25e1", "9^9^9", "10:20", "1-10", ""])
    expect(() => whole(0, 1e6)(text, "N")).toThrow(/whole number/);
});

test("long times and large shares stay readable", () => {
  expect([90, 600, 9000, 8.64e7].map(wallTime)).toEqual(["90 s", "10 min", "2.5 h", "1,000 days"]);
  expect([0.254, 243.97].map(percent)).toEqual(["25%", "24,397%"]);
});
