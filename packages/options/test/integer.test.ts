import { hex, InputError } from "@systole/rns";
import fc from "fast-check";
import { expect, test } from "vitest";
import { leadingZeroWarning, parseInteger, parseJsonInteger } from "../src/integer.ts";

test("decimal and hex of any size and sign come back exactly", () => {
  fc.assert(
    fc.property(fc.bigInt({ min: -(2n ** 9000n), max: 2n ** 9000n }), (n) => {
      for (const text of [`${n}`, hex(n), ` ${hex(n).toUpperCase()}\t`]) expect(parseInteger(text, "A")).toBe(n);
    }),
    { seed: 1 },
  );
});

test.each([
  ["+7", 7n],
  ["−7", -7n],
  ["010", 10n],
  ["0xdead_beef", 0xdeadbeefn],
  ["12.0", 12n],
  ["0b1011", 11n],
  ["-0o17", -15n],
  ["123n", 123n],
  ["123L", 123n],
  ["0xffULL", 255n],
  ["32'hdeadbeef", 3735928559n],
  ["8'b1010_0101", 165n],
  ["'d12", 12n],
  ["8'shff", -1n],
  ['x"FF"', 255n],
  ["01:00:01", 65537n],
  ["modulus:\n    00:c3:\n    a5", 50085n],
  ["Modulus=1001", 4097n],
  ["65537 (0x10001)", 65537n],
  ["FFFFFFFF 00000001\n   00000002", 0xffffffff0000000100000002n],
  ["01FF FFFFFFFF FFFFFFFF", 2n ** 73n - 1n],
  ["0x 0001 0001", 65537n],
  ["2^255-19", 57896044618658097711785492504343953926634992332820282019728792003956564819949n],
  ["2**521-1", BigInt(`0x1${"f".repeat(130)}`)],
  ["2^{256} − 2^224 + 2^192 + 2^96 − 1", 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn],
  ["(1n << 8n) - 1n", 255n],
  ["(2^7-2)/2", 63n],
  ["3*2^4+1", 49n],
  ["-2^2", -4n],
  ["2^3^2", 512n],
  ["(-1)^(9^99)", -1n],
  ["8.09956E+05", 809956n],
])("%s is %s", (text, value) => expect(parseInteger(text, "A")).toBe(value));

test.each([
  ["", /^A is empty/],
  ["1.23E+45", /lost digits/],
  ["1.23E+05", /lost digits/],
  ["9007199254740992.0", /lost digits/],
  ["1e999999999999", /Put 0x/],
  ["deadbeef", /Put 0x/],
  ["1e0", /Put 0x/],
  ["1.000", /thousands/],
  ["1,234,567", /thousands/],
  ["#NAME?", /spreadsheet/],
  ["1.5", /not an integer/],
  ["0b1012", /not binary/],
  ["9^9^9", /more than 131072 bits/],
  ["(-9)^9^9", /more than 131072 bits/],
  ["1<<9^99", /more than 131072 bits/],
  ["2^99999*2^99999", /more than 131072 bits/],
  [`${"(".repeat(9999)}2^2`, /256 parts/],
  ["2^-1", /negative power/],
  ["2^3/3", /even/],
  ["2^3/0", /even/],
  ["1<<255-19", /brackets/],
  ["1+1<<4", /brackets/],
  ["2^(3", /not a whole expression/],
  ["2^process.exit()", /not a whole expression/],
  ["1-10", /not an integer/],
  ["2024-01-05", /not an integer/],
  ["8'h1ff", /fit in its 8 bits/],
  ["8'hxz", /unknown bits/],
  ["00:c3:", /ends in a colon/],
  ["65537 (0x10000)", /differ/],
  ["1234 5678", /hex or decimal/],
  ["1 234 567", /thousands/],
  ["FFFFFFFF FFFFFFF FFFFFFFF", /uneven/],
  ["0x", /not an integer/],
  ["2²", /not an integer/],
  ["\x1b[31m", /"\\u001b\[31m"/],
])("%j is refused", (text, message) => {
  expect(() => parseInteger(text, "A")).toThrow(message);
  expect(() => parseInteger(text, "A")).toThrow(InputError);
});

test("a bare JSON number may use an exponent while a double would hold it exactly", () => {
  expect(parseJsonInteger("1e3", "a")).toBe(1000n);
  expect(parseJsonInteger("-1.000", "a")).toBe(-1n);
  expect(() => parseJsonInteger("1.2345678901234568e+29", "a")).toThrow(/lost digits/);
  expect(() => parseJsonInteger("1e21", "a")).toThrow(/lost digits/);
});

test("a leading zero is warned of where hex would differ", () => {
  expect(leadingZeroWarning("010001", "E")).toMatch(/^E is "010001", read as decimal.*0x/);
  for (const text of ["0", "007", "10001", "0x010", "0b10", "01:00"])
    expect(leadingZeroWarning(text, "E")).toBeUndefined();
});

test("an expression has the value that JavaScript gives its tree", () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(fc.bigInt(0n, 99n), fc.bigInt(0n, 40n)).map(([a, b]) => [`${a}^${b}`, a ** b]),
      fc.tuple(tie("tree"), tie("tree")).map(([[s, a], [t, b]]) => [`${s} + ${t}`, a + b]),
      fc.tuple(tie("tree"), tie("tree")).map(([[s, a], [t, b]]) => [`${s}-(${t})`, a - b]),
      fc.tuple(tie("tree"), tie("tree")).map(([[s, a], [t, b]]) => [`(${s})*-(${t})`, a * -b]),
    ),
  }));
  fc.assert(
    fc.property(tree, ([text, value]) => parseInteger(text, "A") === value),
    { seed: 2 },
  );
});

test("any text gives an integer or a one-line InputError", () => {
  const piece = fc.constantFrom(..."0199f^^*-+/()<:' _hsbxnL\n", "<<", "0x", "Modulus=", "99999", "constructor");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      try {
        return typeof parseInteger(pieces.join(""), "A") === "bigint";
      } catch (error) {
        return error instanceof InputError && !error.message.includes("\n");
      }
    }),
    { seed: 3, numRuns: 5000 },
  );
});
