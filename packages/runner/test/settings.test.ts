import { linkCostOf, readTimingProfile } from "@systole/machines";
import { expect, test } from "vitest";
import { publicSettings, readSettings } from "../src/settings/settings.ts";

test.each([
  ["2ns", "10Gb/s", 2000, 1e10],
  ["0.5 µs", "1.25GB/s", 500_000, 1e10],
  ["0", "unlimited", 0, Number.POSITIVE_INFINITY],
  ["7ps", "800 Mbps", 7, 8e8],
])("a link of %s and %s", (linkLatency, linkBandwidth, latencyPs, bitsPerSecond) => {
  expect(linkCostOf(readSettings({ linkLatency, linkBandwidth }))).toEqual({ latencyPs, bitsPerSecond, rateFactor: 1 });
});

test.each([
  [{ linkLatency: "3" }, /--link-latency cannot be "3".*unit/],
  [{ linkLatency: "-3ns" }, /0 or more/],
  [{ linkLatency: "3constructor" }, /unit/],
  [{ linkLatency: "2s" }, /at most 1ms/],
  [{ linkBandwidth: 10 }, /--link-bandwidth.*10Gb\/s/],
  [{ linkBandwidth: "0Gb/s" }, /at least 1Mb\/s/],
  [{ linkBandwidth: "10gb/s" }, /unit/],
  [{ bits: "8193" }, /1 to 8192/],
  [{ bits: "1.5e0" }, /whole number/],
  [{ hosts: 0 }, /per-block, or auto/],
  [{ delta: "1" }, /not including, 1/],
  [{ topology: ["chain", "tree"] }, /a list or mapping; choose from chain, tree, row/],
])("%j is refused", (raw, message) => {
  expect(() => readSettings(raw)).toThrow(message);
});

test("a record's settings hold no secret, and read back unchanged", () => {
  const shown = publicSettings(readSettings({ nats: "nats://ada:secret@one:1", linkLatency: "2ns", hosts: "3" }));
  expect(shown.nats).toBe("nats://one:1");
  expect(readSettings(JSON.parse(JSON.stringify(shown)))).toEqual(shown);
});

test.each([
  [{ d1: "30ns", dz: "10ns" }, /has no dk/],
  [{ d1: 30, dz: "10ns", dk: "15ns" }, /d1 in p.yaml cannot be "30".*unit/],
  [{ d1: "5ns", dz: "10ns", dk: "15ns" }, /at least as long/],
  [{ d1: "30ns", dz: "10ns", dk: "15ns", dx: "1ns" }, /unknown field "dx"/],
  [{ format: 2, other: 1 }, /format 2.*upgrade/],
  [[], /a mapping/],
])("the timing profile %j is refused", (document, message) => {
  expect(() => readTimingProfile(document, "p.yaml")).toThrow(message);
});
