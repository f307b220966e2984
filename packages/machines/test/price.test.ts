import { Parts, readTechnology, transitionsAt } from "@systole/model/technology";
import { expect, test } from "vitest";
import { ROUND } from "../../model/test/round-technology.ts";
import { priceOf, priceOnDuty, transitionsOf } from "../src/price.ts";

// In ROUND a stored bit is 1 µm², a bit's multiplexer 10 and a register's bit 2. A multiplier takes 4 ns and 1 nJ.
const macro = { name: "ram", width: 8, words: 512, delayNs: 3, areaUm2: 900, energyPj: 7 };
const registerBit = { ...ROUND.registerBit, energyPj: 0.5 };
const parts = new Parts(readTechnology({ ...ROUND, registerBit, clockPj: 0.2, memory: { macros: [macro] } }, String));
const MEMORY = { kind: "memory", bits: 8, words: 400 };
const MULTIPLIER = { kind: "multiplier", aBits: 16, bBits: 16 };

test("only a memory with one port becomes a macro", () => {
  const area = (more) => Math.round(priceOf(parts, { ...MEMORY, ...more }).areaUm2);
  const [stored, port] = [400 * (8 + 10), 8 * (10 + 2)];
  expect([{ singlePort: true }, {}, { readPorts: 2 }].map(area)).toEqual([
    900 + 8 * 2,
    stored + port,
    stored + 2 * port,
  ]);
});

test("logic takes energy by its transitions while it is busy, and the clock in every cycle", () => {
  const energy = (part) =>
    priceOnDuty(parts, [{ ...part, count: 2 }], { cycles: 10, busy: 3, transitions: 1.25 }).energyPj;
  expect([MULTIPLIER, { kind: "register", bits: 8 }, { ...MEMORY, singlePort: true }].map(energy)).toEqual(
    [3 * 1000 * (1.25 / 0.5), 8 * (3 * 0.5 + 7 * 0.2), 3 * 7 + 8 * (3 * 0.5 + 7 * 0.2)].map((pj) =>
      expect.closeTo(2 * pj),
    ),
  );
});

test("gates glitch less as stages share out their logic, but never switch less than random data does", () => {
  const paths = [{ parts: [MEMORY, MULTIPLIER] }, { parts: [MULTIPLIER] }];
  const [one, four] = [1, 4].map((stages) => transitionsOf(parts, paths, stages));
  // An adder takes 1 ns.
  expect([one, four]).toEqual([transitionsAt(8), transitionsAt(2)]);
  expect(one).toBeGreaterThan(2 * four);
  expect(transitionsAt(0)).toBe(0.5);
});
