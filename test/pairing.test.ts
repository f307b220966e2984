import { hex } from "@systole/rns";
import { curveRemarks, judge } from "@systole/workloads";
import { PAIRING_CURVES, textbookPairing } from "@systole/workloads/pairing";
import { expect, test } from "vitest";
import { record, systole } from "./support/cli.ts";
import { mclPairings } from "./support/mcl.ts";

const { bn254 } = PAIRING_CURVES;
const generators = bn254.generators();
const written = ({ x, y }) => ({ x: x.map(hex), y: y.map(hex) });
const [P, Q] = [{ x: -1, y: 1 }, written(generators.Q)];
const e = textbookPairing(bn254, [generators]);

test("with no file, it prints the generators' 12 coefficients, and the cost to stderr", async () => {
  const { status, stdout, stderr } = await systole("pairing --transport memory");
  expect([status, stdout]).toEqual([0, e.map((coefficient) => `${coefficient}\n`).join("")]);
  expect(stderr).toMatch(/lazy: 11,868 multiplications, 5,961 reductions in 620 steps, 20.4 Mbit moved/);
  expect(stderr).toMatch(/bn254 is the curve of Yao et al.; Ethereum's BN254 is --curve alt-bn128/);
});

test("a list runs in lanes, and a wrong expectation exits 1", async () => {
  const input = JSON.stringify([
    { id: "g", P, Q, e: e.map(hex) },
    { P: "infinity", Q },
    { P, Q: { x: [0, 0], y: [0, 0] }, expected: e.map(hex) },
  ]);
  const { status, stdout } = await systole("pairing - --transport memory --json", { input });
  const one = ["0x1", ...new Array(11).fill("0x0")];
  const { results, cluster } = JSON.parse(stdout);
  expect(results.map(({ id, value, ok }) => [id, value, ok])).toEqual([
    ["g", e.map(hex), true],
    ["2", one, true],
    ["3", one, false],
  ]);
  expect([status, cluster.lanes]).toEqual([1, 3]);
});

test.each([
  ["bls12-381", /expects the answer's cube, as libraries/],
  ["bn254", /expects the answer to the power 2u\(6u² \+ 3u \+ 1\)/],
])("mcl's value on %s is named as a power of ours", async (name, note) => {
  const curve = PAIRING_CURVES[name];
  const pairs = [curve.generators()];
  const [expected] = await mclPairings(curve, pairs);
  const verdict = judge({ op: "pairing", id: "1", curve, pairs, expected }, textbookPairing(curve, pairs), () => "");
  expect(verdict).toMatchObject({ ok: false, note: expect.stringMatching(note) });
});

test("a comparison or a sweep that has bn254 in it says which curve that is", () => {
  const values = [
    { op: "pairing" },
    { op: "ecmul", curve: "p256,BN254" },
    { op: "ecmul" },
    { op: "pairing", curve: "bn128" },
  ];
  expect(values.map((one) => curveRemarks(one).length)).toEqual([1, 1, 0, 0]);
});

test("stress runs seeded pairings, on the machine that plan shows", async () => {
  const [run, plan] = [
    await record("stress --op pairing --count 5 --transport memory"),
    await record("plan --op pairing"),
  ];
  expect(run).toMatchObject({ checked: 5, wrong: 0, cluster: { lanes: 5 }, wall: { multiplications: 5 * 11868 } });
  expect(run.machine).toEqual(plan.machine);
});

test.each([
  [{ P: { x: 1, y: 2 }, Q }, /P is not on the curve.*use --curve alt-bn128/],
  [{ P, Q: { x: Q.x.toReversed(), y: Q.y.toReversed() } }, /Q is not on the twisted curve/],
  [{ P, Q: { x: [0, -1], y: [1, 0] } }, /Q is on the twisted curve, but not in the subgroup/],
  [[{ P, Q }, { P }], /pair 2: Q is missing/],
  [{ P, Q: { x: Q.x, y: "0x1" } }, /Q\.y is not a list of 2/],
  [{ P, Q, ate: e.map(hex) }, /"ate" is not a known name, and might hold the answer/],
  [{ P, Q, expcted: [] }, /"expcted" is not a known name/],
])("bad points exit 2 with a sentence, case %#", async (points, sentence) => {
  const { status, stdout, stderr } = await systole("pairing -", { input: JSON.stringify(points) });
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(sentence);
});

test.each([
  ["pairing --bits 128", /modulus has 254 bits/],
  ["stress --op pairing --mod 7", /leave out --mod/],
  ["stress --bits 64 --no-lazy", /use --op pairing/],
])("%s exits 2", async (args, sentence) => {
  const { status, stderr } = await systole(args);
  expect(status).toBe(2);
  expect(stderr).toMatch(sentence);
});

test("plan prints the bit-length matrices of yao-254", async () => {
  const { stdout } = await systole("plan --preset yao-254 --verbose");
  expect(stdout).toMatch(/2\^33 +23 20 21 20 21 20 18 19 .*2\^33 − 1 +24 23 23 20 21 20 20 19 /s);
});
