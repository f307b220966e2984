import { Random } from "@systole/rns";
import { describe, expect, test } from "vitest";
import { Arena, createKernel, digitKernel, Planes, planeBytes, Scope } from "../src/index.ts";

const LANES = 7;

describe.each([
  [4, 8],
  [4, 31],
  [4, 32],
  [8, 33],
  [8, 64],
])("words of %i bytes, digits of %i bits", (wordBytes, width) => {
  const scope = new Scope(new Arena());
  const kernel = createKernel(scope, wordBytes);
  const digits = digitKernel(kernel);
  const stride = planeBytes(LANES, wordBytes);
  const random = new Random(width);
  const bits = BigInt(width);
  const top = (1n << bits) - 1n;

  // Values are [lane][plane]. Lane 0 is all ones, for the longest carries, and lane 1 all zeros.
  const draw = (count) =>
    Array.from({ length: LANES }, (_, lane) =>
      Array.from({ length: count }, () => [top, 0n][lane] ?? random.below(top)),
    );
  const store = (lanes) => {
    const planes = new Planes(new Uint8Array(lanes[0].length * stride), stride, wordBytes);
    for (const [lane, words] of lanes.entries()) for (const [i, word] of words.entries()) planes.set(i, lane, word);
    return scope.store(planes.bytes);
  };
  const load = (address, count) => {
    const planes = new Planes(scope.arena.read(address, count * stride), stride, wordBytes);
    return Array.from({ length: LANES }, (_, lane) => Array.from({ length: count }, (_, i) => planes.get(i, lane)));
  };
  const table = (rows) =>
    kernel.lookup(BigUint64Array.from(rows.flat()), kernel.channels(new BigUint64Array(rows[0].length)));
  const whole = (words) => words.reduceRight((high, word) => (high << bits) + word);

  test.each([-1, 0, 64])("the overflows from %i add up to the floor of every running sum", (start) => {
    const from = draw(40);
    const to = scope.allocate(40 * stride);
    digits.overflows(to, store(from), 40, width - 7, 7, start, stride);
    const expected = from.map((words) => {
      let sum = BigInt(start);
      return words.map((word) => {
        const before = sum;
        sum += word >> (bits - 7n);
        return sum / 128n - before / 128n;
      });
    });
    expect(load(to, 40)).toEqual(expected);
  });

  test.each([false, true])("weigh gives the digits of a sum of products, with a carry in: %s", (carried) => {
    const [from, last, carry] = [draw(20), draw(1), draw(2)];
    const rows = Array.from({ length: 21 }, () => [top, random.below(top), top]);
    const to = scope.allocate(5 * stride);
    digits.weigh(to, to + 3 * stride, carried ? store(carry) : 0, store(from), store(last), table(rows), width, stride);
    const expected = from.map((words, lane) =>
      [...words, ...last[lane]].reduce(
        (sum, word, i) => sum + word * whole(rows[i]),
        carried ? whole(carry[lane]) : 0n,
      ),
    );
    expect(load(to, 5).map(whole)).toEqual(expected);
  });

  test("add ripples a carry, and choose follows it", () => {
    const [from, carry] = [draw(3), draw(1).map(([word]) => [word & 1n])];
    const constant = [0n, top, top >> 1n];
    const [to, chosen] = [scope.allocate(4 * stride), scope.allocate(3 * stride)];
    digits.add(to, to + 3 * stride, store(carry), store(from), table([constant]), width, stride);
    const sums = load(to, 4);
    expect(sums.map(whole)).toEqual(from.map((words, lane) => whole(words) + whole(constant) + carry[lane][0]));
    digits.choose(chosen, to + 3 * stride, to, store(from), 3, stride);
    expect(load(chosen, 3)).toEqual(sums.map((sum, lane) => (sum[3] ? sum.slice(0, 3) : from[lane])));
  });
});
