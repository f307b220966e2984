import fc from "fast-check";
import { expect, test } from "vitest";
import { dealBlocks } from "../src/coordinator/dealing.ts";

const grid = (k, chipOf = (_row, _column) => undefined) =>
  Array.from({ length: k * k }, (_, i) => {
    const [row, column] = [Math.floor(i / k), i % k];
    return { array: 0, row, column, chip: chipOf(row, column) };
  });

/** Each row of the array, as the digits of its hosts. */
const picture = (hosts, k) => hosts.join("").match(new RegExp(`.{${k}}`, "g"));

test("hosts of one computer get even shares, column by column", () => {
  expect(picture(dealBlocks(grid(3), ["a", "a"], false), 3)).toEqual(["001", "001", "011"]);
});

test("a column stays on one computer, whatever the order in which hosts joined", () => {
  expect(picture(dealBlocks(grid(3), ["a", "b"], false), 3)).toEqual(["001", "001", "001"]);
  expect(picture(dealBlocks(grid(4), ["a", "b", "a", "b"], false), 4)).toEqual(new Array(4).fill("0213"));
});

test("a computer with three times the hosts gets three times the columns", () => {
  expect(picture(dealBlocks(grid(4), ["a", "b", "b", "b"], true), 4)).toEqual(new Array(4).fill("0123"));
});

test("with a computer for each chip, each plays one chip, even where that cuts columns", () => {
  const bands = grid(4, (row) => row >> 1);
  expect(picture(dealBlocks(bands, ["a", "b"], true), 4)).toEqual(["0000", "0000", "1111", "1111"]);
  expect(picture(dealBlocks(bands, ["a", "b", "c", "d"], true), 4)).toEqual(["0011", "0011", "2233", "2233"]);
  const rows = grid(4, (row) => row);
  expect(picture(dealBlocks(rows, ["a", "b"], true), 4)).toEqual(new Array(4).fill("0011"));
});

test("every host gets a block, on any cluster", () => {
  const sites = fc.array(fc.constantFrom("a", "b", "c", "d", "e"), { minLength: 1, maxLength: 25 });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 1, max: 4 }),
      sites,
      fc.boolean(),
      (k, chips, site, direct) => {
        const hosts = site.slice(0, k * k);
        const blocks = grid(k, (row) => Math.floor((row * chips) / k));
        expect(new Set(dealBlocks(blocks, hosts, direct))).toEqual(new Set(hosts.keys()));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
