import { expect, test } from "vitest";
import { floorplan, route } from "../src/technology/floorplan.ts";
import { Parts, readTechnology, technologyOf } from "../src/technology/index.ts";
import { ROUND } from "./round-technology.ts";

const read = (changes) => readTechnology({ ...ROUND, ...changes }, (path) => `at /${path.join("/")}`);
const point = (width, delayNs, areaUm2) => ({ width, delayNs, areaUm2, energyPj: 0 });
const near = (delayNs, areaUm2) => ({
  delayNs: expect.closeTo(delayNs),
  areaUm2: expect.closeTo(areaUm2),
  energyPj: 0,
});

test("between and beyond a table's points, area follows a power of the width, and delay its logarithm", () => {
  const parts = new Parts(read({ multiplier: { points: [point(32, 4, 1024), point(8, 2, 64)] } }));
  expect([4, 8, 16, 64].map((width) => parts.multiplier(width))).toEqual([
    near(2, 16),
    near(2, 64),
    near(3, 256),
    near(5, 4096),
  ]);
  expect(new Parts(read({ multiplier: { points: [point(8, 2, 64)] } })).multiplier(32)).toEqual(near(3, 1024));
});

test("a reducer folds as often as its modulus needs", () => {
  const parts = new Parts(read({}));
  // 2^20 − 4095 leaves 33, 25 and then 21 bits of a 40-bit product.
  expect(parts.reducer(64, 2n ** 32n - 5n).delayNs).toBe(2 * 2 + 0.5);
  expect(parts.reducer(40, 2n ** 20n - 4095n).delayNs).toBe(3 * 2 + 0.5);
});

test("a file may leave out the fold and the subtractor", () => {
  const { fold, subtractor, ...least } = ROUND;
  expect(new Parts(readTechnology(least, String)).reducer(64, 2n ** 32n - 5n).delayNs).toBe(2 * 4 + 1.5);
});

const SMALL = { name: "small", width: 16, words: 64, delayNs: 2, areaUm2: 3000, energyPj: 5 };
const LARGE = { name: "large", width: 64, words: 1024, delayNs: 3, areaUm2: 40_000, energyPj: 30 };
// A stored bit is 10 µm², a bit's multiplexer 10 µm² and 0.25 ns, and a register's bit 2 µm² and 0.5 ns.
const romBit = { delayNs: 0, areaUm2: 10, energyPj: 0 };

test.each([
  [20, 8, { delayNs: 0.25 + 0.5, areaUm2: 20 * (8 * 10 + 10 + 2), energyPj: 0 }],
  [20, 64, { delayNs: 2 + 0.5, areaUm2: 2 * 3000 + 20 * 2, energyPj: 2 * 5 }],
  [20, 129, { delayNs: 2 + 0.25 + 0.5, areaUm2: 2 * 3 * 3000 + 20 * (10 + 2), energyPj: 2 * 5 }],
  [20, 1000, { delayNs: 3 + 0.5, areaUm2: 40_000 + 20 * 2, energyPj: 30 }],
])("a memory of %i bits by %i words is whole macros, unless flip-flops are smaller", (width, words, cost) => {
  const { delayNs, areaUm2, energyPj } = new Parts(read({ romBit, memory: { macros: [SMALL, LARGE] } })).memory(
    width,
    words,
  );
  expect([delayNs, Math.round(areaUm2), energyPj]).toEqual(Object.values(cost));
});

test("macros do not reprice register files, multiplexers or constants that are read all at once", () => {
  const [plain, withMacros] = [{}, { memory: { macros: [SMALL, LARGE] } }].map(
    (more) => new Parts(read({ romBit, ...more })),
  );
  const priced = (parts) => [parts.registerFile(64, 1024), parts.read(64, 1024), parts.rom(64 * 1024)];
  expect(priced(withMacros)).toEqual(priced(plain));
  expect(plain.memory(64, 1024).areaUm2).toBeCloseTo(64 * (1024 * 10 + 10 + 2));
});

test.each([
  [{ memory: { macros: [] } }, "memory.macros must be a list of 1 to 256 macros"],
  [{ memory: { macros: [{ ...SMALL, words: 0 }] } }, 'memory.macros[0].words cannot be "0"'],
  [{ density: 65 }, 'density cannot be "65"; use a number from 0.1 to 1'],
  [{ format: 2 }, "at /format: format is 2, but this Systole reads format 1; upgrade Systole."],
  [{ romBit: { delayNs: 0, areaUm2: 1 } }, "at /romBit: romBit has no energyPj; add it."],
  [{ wire: {} }, 'at /wire: there is no field "wire"'],
  [{ multiplier: { points: [point(8, "2ns", 1)] } }, 'multiplier.points[0].delayNs cannot be "2ns"'],
  [{ multiplier: { points: [point(8, 1, 0)] } }, 'areaUm2 cannot be "0"; use a number from 0.001'],
  [{ multiplier: { points: [point(8, 1, 1), point(8, 2, 2)] } }, "multiplier.points[1] repeats width 8"],
  [{ fold: { points: ROUND.fold.points.slice(1) } }, "has no point with width 2 and by 2"],
])("%j is refused with its place and cause", (changes, message) => {
  expect(() => read(changes)).toThrow(message);
});

test.each(["osu018", "sg13g2"])("%s says where each figure came from", (shipped) => {
  const { format, name, source, clockPj, density, ...primitives } = technologyOf(shipped);
  expect(source).toMatch(/Yosys .* OpenSTA/);
  expect(Object.values(primitives).map((primitive) => primitive.source)).not.toContain("not stated");
});

test("a row winds into a square, and a row of larger blocks is higher", () => {
  const row = floorplan(
    [0, 1, 2, 3].map((column) => ({ row: 0, column })),
    [4, 4, 4, 4],
  );
  expect(row.places.map(({ x, y }) => [x, y]).join(" ")).toBe("1,1 3,1 3,3 1,3");
  const grid = floorplan(
    [0, 1, 2, 3].map((i) => ({ row: i >> 1, column: i & 1 })),
    [2, 2, 6, 6],
  );
  expect([grid.widthMm, grid.heightMm, grid.places[3]]).toEqual([4, 4, { x: 3, y: 2.5 }]);
  // A trunk of 2 mm, and a branch of 2 mm in each row.
  expect(route(row.places)).toEqual({ reachMm: 4, lengthMm: 6 });
});
