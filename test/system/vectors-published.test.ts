import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, systole } from "../support/cli.ts";

const sample = (file) => readFileSync(join(root, "../shared/vectors", file), "utf8");

async function run(input) {
  const { status, stdout, stderr } = await systole("run - --transport memory --json", { input });
  const { checked, wrong, skipped } = JSON.parse(stdout);
  return { status, checked, wrong, skipped, stderr };
}

/** Changes the digit that ends the first match. */
const spoil = (text, pattern) =>
  text.replace(pattern, (found) => found.slice(0, -1) + (found.endsWith("1") ? "0" : "1"));

test.each([
  ["acvp-sigprim-internalProjection.json", 1, /"signature": "\w+/],
  ["RSADPComponent800_56B.rsp", 6, /^k = \w+/m],
  ["SigVer15_186-3.rsp", 6, /^S = \w+(?=\s+Result = P)/m],
  ["botan-powmod.vec", 40, /^Output = \w+/m],
  ["geth-modexp.json", 5, /"Expected": "\w+/],
  ["SigGen15_186-3.txt", 2, /^S = \w+/m],
])("%s is right as published, and wrong with one digit changed", async (file, checked, answer) => {
  const stderr = expect.stringContaining(`${checked} of ${checked} case`);
  expect(await run(sample(file))).toEqual({ status: 0, checked, wrong: 0, skipped: 0, stderr });
  expect(await run(spoil(sample(file), answer))).toMatchObject({ status: 1, checked, wrong: 1 });
});

test("a verdict of SigVer15 that is turned round is wrong", async () => {
  for (const [from, to] of ["PF", "FP"]) {
    const turned = sample("SigVer15_186-3.rsp").replace(`Result = ${from}`, `Result = ${to}`);
    expect(await run(turned)).toMatchObject({ status: 1, wrong: 1 });
  }
});

// The other vectors tests run these whole.
test.each([
  ["bnmod.txt", /^ModMul = .*?\n\n/ms, /^ModMul = \w+/m],
  ["RSADPComponent800_56B.txt", /^.*?(?=COUNT = 1)/s, /^k = \w+/m],
  ["openssl-bnmod.jsonl", /.*\n/, /"expected":"\w+/],
  ["nist-rsadp.jsonl", /.*\n/, /"expected":"\w+/],
  ["KAS_ECC_CDH_PrimitiveTest.txt", /^.*?(?=COUNT = 1)/s, /^ZIUT = \w+/m],
  ["rfc7748.txt", /^.*?(?=COUNT = 2)/s, /^OUTPUT_U = \w+/m],
  ["bn256Pairing.json", /{.*?}/s, /"Expected": "\w+/],
  ["pairing_check_bls.json", /{.*?}/s, /"Expected": "\w+/],
])("the first case of %s is wrong with one digit changed", async (file, first, answer) => {
  expect(await run(spoil(first.exec(sample(file))[0], answer))).toMatchObject({ status: 1, checked: 1, wrong: 1 });
});

test("the IETF draft's value is wrong with one digit changed", async () => {
  const input = spoil(sample("pairing-bn254.json"), /"e": \[\s*"\w+/);
  expect((await systole("pairing - --transport memory", { input })).status).toBe(1);
});
