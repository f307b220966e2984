import { constants, createDiffieHellman, createPublicKey, type DiffieHellman, publicEncrypt } from "node:crypto";
import { bitLength, mod, modPow } from "@systole/rns";
import type { ArithmeticCase } from "./cases.ts";

// Node has no plain modular power. But OpenSSL's RSA and Diffie-Hellman are powers, several times
// faster than BigInt's, and between them they take most odd moduli.
const RSA_BITS = { least: 512, most: 3072 };
const DH_BITS = { least: 512, most: 10_000 };
// Below these, BigInt is done before OpenSSL has been called.
const WORTH_OPENSSL = { modulusBits: 192, exponentBits: 24 };

function toBytes(n: bigint, length = Math.ceil(bitLength(n) / 8)): Buffer {
  return Buffer.from(n.toString(16).padStart(2 * length, "0"), "hex");
}

const fromBytes = (bytes: Buffer): bigint => BigInt(`0x${bytes.toString("hex")}`);

function rsaPow(base: bigint, exponent: bigint, m: bigint): bigint {
  const n = toBytes(m);
  // OpenSSL wants an exponent below the modulus, and half of a full-size one always is.
  const key = { kty: "RSA", n: n.toString("base64url"), e: toBytes(exponent / 2n).toString("base64url") };
  const publicKey = { key: createPublicKey({ key, format: "jwk" }), padding: constants.RSA_NO_PADDING };
  const even = fromBytes(publicEncrypt(publicKey, toBytes((base * base) % m, n.length)));
  return exponent % 2n === 1n ? (even * base) % m : even;
}

let latest: { readonly m: bigint; readonly group: DiffieHellman } | undefined;

/**
 * Works modulo a multiple of M. The factor 3 lifts a short modulus to OpenSSL's least, and ends at
 * once its test of whether the modulus is prime, which takes seconds on one that is.
 */
function dhPow(base: bigint, exponent: bigint, m: bigint): bigint {
  if (latest?.m !== m) {
    let multiple = 3n * m;
    while (multiple >> BigInt(DH_BITS.least - 1) === 0n) multiple *= 3n;
    latest = { m, group: createDiffieHellman(toBytes(multiple), 2) };
  }
  latest.group.setPrivateKey(toBytes(exponent));
  return fromBytes(latest.group.computeSecret(toBytes(base))) % m;
}

/** Undefined where OpenSSL would be slower, or refuses. */
export function opensslPow(base: bigint, exponent: bigint, m: bigint): bigint | undefined {
  const [bits, exponentBits] = [bitLength(m), bitLength(exponent)];
  if (m % 2n === 0n || bits < WORTH_OPENSSL.modulusBits || exponentBits < WORTH_OPENSSL.exponentBits) return undefined;
  // RSA needs a new key for each exponent, which only a long one pays for.
  const suitsRsa = bits >= RSA_BITS.least && bits <= RSA_BITS.most && 8 * exponentBits > bits && exponent / 2n < m;
  try {
    if (suitsRsa) return rsaPow(base, exponent, m);
    return bits + 2 <= DH_BITS.most ? dhPow(base, exponent, m) : undefined;
  } catch {
    // Diffie-Hellman refuses a base or a result such as 1, and a FIPS build any key that is not a real one.
    return undefined;
  }
}

/** The answer by positional arithmetic, which shares nothing with the emulated blocks. */
export function referenceValue({ op, a, b, m }: ArithmeticCase): bigint {
  if (op === "mul") return mod(a * b, m);
  return opensslPow(mod(a, m), b, m) ?? modPow(a, b, m);
}
