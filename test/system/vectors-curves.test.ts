import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { record, root, systole } from "../support/cli.ts";

// The binary curves of NIST's file are skipped.
test.each([
  ["KAS_ECC_CDH_PrimitiveTest.txt", "--transport memory", 125, 250],
  ["rfc7748.txt", "--hosts 2", 3, 0],
  ["rfc7748.txt", "--transport memory --arch bajard", 3, 0],
  ["KeyPair.rsp", "--transport memory", 2, 1],
  ["botan-ecc_base_point_mul.vec", "--transport memory", 3, 0],
  ["botan-ecc_var_point_mul.vec", "--transport memory", 4, 0],
  ["bn256ScalarMul.json", "--transport memory --arch bajard", 3, 0],
  ["blsG1Mul.json", "--hosts 2", 3, 0],
  ["RSASP1.sam", "--transport memory", 3, 0],
  ["bn256Pairing.json", "--transport memory", 14, 0],
  ["pairing_check_bls.json", "--transport memory --arch cox-rower", 15, 0],
])("%s passes with %s", async (file, flags, checked, skipped) => {
  const run = await record(["run", join(root, "../shared/vectors", file), ...flags.split(" ")]);
  expect(run).toMatchObject({ checked, wrong: 0, skipped });
});

// Each pattern ends before one digit of the first answer.
test.each([
  ["KeyPair.rsp", /Qx = \w{9}/],
  ["KeyPair.rsp", /Qy = \w{9}/],
  ["botan-ecc_base_point_mul.vec", /P = \w{9}/],
  ["botan-ecc_base_point_mul.vec", /P = \w{99}/],
  ["botan-ecc_var_point_mul.vec", /Z = \w{9}/],
  ["botan-ecc_var_point_mul.vec", /Z = 0/],
  ["bn256ScalarMul.json", /"Expected": "\w{99}/],
  ["blsG1Mul.json", /"Expected": "\w{9}/],
  ["blsG1Mul.json", /"Expected": "\w{199}/],
])("%s fails when the digit after %s is changed", async (file, before) => {
  const text = readFileSync(join(root, "../shared/vectors", file), "utf8");
  const change = (_, lead, digit) => lead + (Number.parseInt(digit, 16) ^ 1).toString(16);
  const input = text.replace(new RegExp(`(${before.source})(.)`), change);
  const { status, stdout } = await systole("run - --transport memory", { input });
  expect([status, stdout.match(/WRONG/g).length]).toEqual([1, 1]);
});

test("RSASP1.sam passes with the answers of its .fax filled in, and fails when a digit is changed", async () => {
  const [sample, answers] = ["sam", "fax"].map((kind) =>
    readFileSync(join(root, `../shared/vectors/RSASP1.${kind}`), "utf8"),
  );
  const [line] = /^S = \w+/m.exec(answers);
  const run = (answer) => systole("run - --transport memory", { input: sample.replace(/^S = \?.*/m, answer) });
  const changed = line.slice(0, -1) + (line.endsWith("0") ? "1" : "0");
  expect([(await run(line)).status, (await run(changed)).status]).toEqual([0, 1]);
});
