import { constants, createPublicKey, publicEncrypt } from "node:crypto";
import { invariant, modPow, Random } from "@systole/rns";

const OPERATIONS = 20;

/** Positional arithmetic's rate on the same work, counting the multiplications that square-and-multiply needs. */
export function positionalRates(bits: number, m: bigint): { readonly bigint: number; readonly openssl: number } {
  const random = new Random(bits);
  const [base, exponent] = [random.below(m), random.fullBits(bits - 1)];
  const digits = exponent.toString(2);
  const multiplications = OPERATIONS * (digits.length + digits.replaceAll("0", "").length - 2);
  const bytes = (n: bigint): Buffer => Buffer.from(n.toString(16).padStart(bits / 4, "0"), "hex");
  const jwk = { kty: "RSA", n: bytes(m).toString("base64url"), e: bytes(exponent).toString("base64url") };
  const key = { key: createPublicKey({ key: jwk, format: "jwk" }), padding: constants.RSA_NO_PADDING };
  const timed = (pow: () => bigint): [rate: number, value: bigint] => {
    const startMs = performance.now();
    const [value] = Array.from({ length: OPERATIONS }, pow);
    return [(1000 * multiplications) / (performance.now() - startMs), value];
  };
  const [bigint, ours] = timed(() => modPow(base, exponent, m));
  const [openssl, theirs] = timed(() => BigInt(`0x${publicEncrypt(key, bytes(base)).toString("hex")}`));
  invariant(ours === theirs, "BigInt and OpenSSL agree");
  return { bigint, openssl };
}
