import { type Option, oneOf, type Reader, text } from "@systole/options";

const OTHER_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(?:secp(\d+)r1|prime(\d+)v1|nistp(\d+))$/, "p$1$2$3"],
  [/^curve25519$/, "x25519"],
  // Ethereum's clients and snarkjs have these names for one curve.
  [/^(altbn128|bn128|bn256)$/, "alt-bn128"],
  [/^bls12381$/, "bls12-381"],
];

/** Two curves go by this name, so the output always says which one ran. */
export const BN254_NOTE = "bn254 is the curve of Yao et al.; Ethereum's BN254 is --curve alt-bn128";

/** Which of `names` the text means: P-256, secp256r1 and prime256v1 are all p256. */
export function findCurveName<Name extends string>(names: readonly Name[], written: string): Name | undefined {
  const plain = written.toLowerCase().replace(/[-_\s]/g, "");
  const ours = OTHER_NAMES.reduce((name, [other, own]) => name.replace(other, own), plain);
  return names.find((name) => name === ours);
}

/** The first name is the default. */
export function curveOption<const Name extends string>(names: readonly Name[]): Option<Name> {
  const option = oneOf(names, {
    group: "Workload",
    help: names.join(", "),
    field: { label: "Curve", section: "Work" },
  });
  const read: Reader<Name> = (value, name) => findCurveName(names, text(value, name)) ?? option.read(value, name);
  return { ...option, read };
}
