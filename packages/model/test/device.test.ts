import { describe, expect, test } from "vitest";
import { DEVICE_NAMES, deviceOf, readDevice, resourcesOf, slowestPath } from "../src/device/index.ts";

const read = (document) => readDevice(document, (path) => `mine.yaml at ${path.join("/")}`);
/** Round figures, so that every price can be worked out on paper. */
const ROUND = {
  format: 1,
  name: "round",
  like: "ecp5-85f",
  capacity: { luts: 1000, flipFlops: 1000, dsps: 10, blockRams: 10 },
  usable: { luts: 0.5, flipFlops: 1, dsps: 0.7, blockRams: 1 },
  lutsPerBit: { adder: 1, term: 2, way: 0.5, logic: 1, rom: 0.0625 },
  delayNs: { register: 1, lut: 1, adder: 1, carryBit: 0.05, dsp: 4, blockRam: 5, lutRam: 2, crowding: 0.5 },
};
const round = read(ROUND);
const taken = (device, part) => resourcesOf(device, [{ count: 1, ...part }]);

describe("a part's price", () => {
  // Yosys 0.23 gives each of these counts for a lone `*`.
  test.each([
    ["ecp5-85f", 18, 18, 1],
    ["ecp5-85f", 19, 18, 1],
    ["ecp5-85f", 20, 18, 2],
    ["ecp5-85f", 34, 34, 4],
    ["xc7k325t", 17, 24, 1],
    ["xc7k325t", 18, 18, 2],
    ["xc7k325t", 26, 17, 2],
    ["xcvu9p", 26, 17, 1],
    ["xc7k325t", 51, 51, 9],
    ["xc5vsx95t", 48, 17, 2],
  ] as const)("on %s, %i × %i bits take %i DSPs", (name, aBits, bBits, dsps) =>
    expect(taken(deviceOf(name), { kind: "multiplier", aBits, bBits }).dsps).toBe(dsps),
  );

  test.each([
    ["ecp5-85f", 512, 36, 1],
    ["ecp5-85f", 513, 36, 2],
    ["ecp5-85f", 2048, 9, 1],
    ["ecp5-85f", 100, 37, 2],
    ["xc7k325t", 512, 36, 0.5],
    ["xc7k325t", 1024, 36, 1],
  ] as const)("on %s, %i words of %i bits take %d block RAMs", (name, words, bits, blockRams) =>
    expect(taken(deviceOf(name), { kind: "memory", words, bits, style: "block" }).blockRams).toBe(blockRams),
  );

  test("a 7-series DSP takes in the registers around it, by the bits of its product", () => {
    const bill = [
      { kind: "multiplier", aBits: 10, bBits: 10, count: 1 },
      { kind: "register", bits: 100, count: 1 },
    ] as const;
    const left = (name) => resourcesOf(deviceOf(name), bill).flipFlops;
    expect([left("xc7k325t"), left("ecp5-85f")]).toEqual([100 - 38, 100]);
  });

  test("a small memory is LUTs, with a choice between its banks and a register", () => {
    // Two banks of 16 words, each two cells of 6 LUTs, and 8 bits of choice at half a LUT.
    expect(taken(round, { kind: "memory", words: 32, bits: 8 })).toMatchObject({
      luts: 28,
      flipFlops: 8,
      blockRams: 0,
    });
  });

  test("adders, multiplexers and registers add up, and a share of the bill is rounded up", () => {
    const bill = [
      { kind: "adder", bits: 10, terms: 4, count: 2 },
      { kind: "multiplexer", bits: 8, ways: 5, count: 1 },
      { kind: "register", bits: 7, count: 3 },
    ] as const;
    expect(resourcesOf(round, bill)).toMatchObject({ luts: 2 * 10 * 5 + 16, flipFlops: 21, fits: true, limit: "luts" });
    expect(resourcesOf(round, bill, 0.5)).toMatchObject({ luts: 58, flipFlops: 11 });
  });
});

test("a design fits only with room for routing, and the limit is what is nearest its end", () => {
  const withDsps = (count) =>
    resourcesOf(round, [
      { kind: "multiplier", aBits: 18, bBits: 18, count },
      { kind: "logic", bits: 450, count: 1 },
    ]);
  expect(withDsps(6)).toMatchObject({ fits: true, limit: "luts" });
  expect(withDsps(7)).toMatchObject({ fits: true, limit: "dsps" });
  expect(withDsps(8)).toMatchObject({ fits: false, limit: "dsps", usable: { dsps: 7 } });
});

test("the slowest path sets the cycle, and a fuller device slows it", () => {
  const paths = [
    { name: "the product", parts: [{ kind: "multiplier", aBits: 18, bBits: 18 }] },
    { name: "the sum", parts: [{ kind: "adder", bits: 40, terms: 4 }] },
  ] as const;
  const used = { luts: 0, flipFlops: 0, dsps: 0, blockRams: 0 };
  // A register, two levels of full adders, and a carry chain of 1 + 40 × 0.05.
  expect(slowestPath(round, paths, used)).toEqual({ name: "the sum", cycleNs: 6 });
  expect(slowestPath(round, paths, { ...used, dsps: 5 }).cycleNs).toBe(7.5);
});

describe("a device's file", () => {
  test.each(DEVICE_NAMES)("%s reads back as itself, and only an ECP5's clock was checked", (name) => {
    const device = deviceOf(name);
    expect(read(JSON.parse(JSON.stringify(device)))).toEqual(device);
    expect(device).toMatchObject({ name, clockAssumed: !name.startsWith("ecp5") });
  });

  test("takes what it leaves out from the device that it is like", () => {
    expect(read({ format: 1, name: "mine", like: "xcvu9p", capacity: { dsps: 5 } })).toMatchObject({
      family: "xcup",
      capacity: { dsps: 5, luts: 1_182_240 },
    });
  });

  test.each([
    [{ format: 2 }, "reads format 1, so upgrade it"],
    [{ like: undefined }, "at dsp: dsp is missing"],
    [{ like: "virtex" }, 'like cannot be "virtex"; choose from ecp5-25f'],
    [{ capacity: { dsps: 1.5 } }, "at capacity/dsps: capacity.dsps cannot be"],
    [{ capacity: { brams: 1 } }, 'there is no field "brams"'],
    [{ delayNs: { dsp: "4ns" } }, "without a unit"],
    [{ part: "85k CABGA381 8 --run x.py" }, "size, package and speed grade"],
    [{ family: "xc7; shell" }, "family cannot be"],
  ])("%j is refused", (change, message) => expect(() => read({ ...ROUND, ...change })).toThrow(message));
});
