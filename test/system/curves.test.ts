import { createECDH } from "node:crypto";
import { bls12_381 } from "@noble/curves/bls12-381";
import { bn254 } from "@noble/curves/bn254";
import { p256, p384, p521 } from "@noble/curves/nist";
import { secp256k1 } from "@noble/curves/secp256k1";
import { CURVES } from "@systole/workloads/ecmul";
import { expect, test } from "vitest";
import { cases, expectNoblesMultiples } from "../../packages/runner/test/multiples.ts";
import { runCases } from "../../packages/runner/test/support.ts";

const NOBLE = { p256, p384, p521, secp256k1, "alt-bn128": bn254.G1, "bls12-381": bls12_381.G1 };

test.each(Object.keys(NOBLE).flatMap((curve) => ["sor", "cox-rower", "bajard"].map((arch) => [curve, arch])))(
  "%s agrees with noble on %s",
  (curve, arch) => expectNoblesMultiples(curve, NOBLE[curve], { arch }),
);

test.each([
  ["p192", "prime192v1"],
  ["p224", "secp224r1"],
])("%s agrees with OpenSSL on the paper's bases, which leave it little range", async (curve, name) => {
  const key = createECDH(name);
  key.setPrivateKey("c0ffee".repeat(8), "hex");
  const { generator, n } = CURVES[curve];
  const { results } = await runCases(
    { preset: "yao-254" },
    cases(curve, [
      [BigInt(`0x${"c0ffee".repeat(8)}`), generator],
      [n, generator],
    ]),
  );
  const digits = key.getPublicKey("hex").slice(2);
  const point = [digits.slice(0, digits.length / 2), digits.slice(digits.length / 2)].map((half) =>
    BigInt(`0x${half}`),
  );
  expect(results.map(({ value, ok }) => [value, ok])).toEqual([
    [point, true],
    [[], true],
  ]);
});
