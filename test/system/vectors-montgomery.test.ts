import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root } from "../support/cli.ts";

const all = readFileSync(join(root, "../shared/vectors/openssl-bnmod.jsonl"), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
const bitsOf = (number) => BigInt(number).toString(2).length;
const long = all.filter(({ op, b }) => op === "pow" && bitsOf(b) > 64);
// Every third case but the long exponentiations, and one of those for each parity of the modulus.
const sample = [
  ...all.filter((item, i) => i % 3 === 0 && !long.includes(item)),
  ...[0n, 1n].flatMap((parity) => long.find(({ m }) => bitsOf(m) <= 1024 && BigInt(m) % 2n === parity) ?? []),
];

async function run(cases, flags) {
  const result = await record(`run - ${flags}`, { input: cases.map((item) => JSON.stringify(item)).join("\n") });
  expect(result).toMatchObject({ checked: cases.length, wrong: 0, cluster: { transport: "nats" } });
  expect(result.results.map(({ value }) => BigInt(value))).toEqual(cases.map(({ expected }) => BigInt(expected)));
  expect(result.traffic.messages).toBeGreaterThan(cases.length);
  return result;
}

test.each(["cox-rower", "bajard"])("%s gives OpenSSL's answers over NATS", (arch) =>
  run(sample, `--arch ${arch} --hosts 2`),
);

test("kawamura-1024 gives them with one process a Rower", async () => {
  const products = sample.filter(({ op, m }) => op === "mul" && bitsOf(m) > 1000 && bitsOf(m) <= 1024).slice(0, 12);
  const { wall } = await run(products, "--preset kawamura-1024 --hosts per-block");
  expect(new Set(wall.hosts.map(({ pid }) => pid)).size).toBe(34);
});
