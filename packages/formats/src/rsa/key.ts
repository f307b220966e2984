import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";
import { MAX_MODULUS_BITS } from "@systole/machines";
import { bitLength, InputError } from "@systole/rns";
import { readSmallFile, sourceName } from "../files/file.ts";
import { chooseKey } from "./choice.ts";
import { derFields } from "./der.ts";
import { type DhGroup, groupOfDer, groupOfKey, groupOfPem } from "./group.ts";
import { derOf, keyText, openKey, type Passphrase } from "./open-key.ts";
import { opensshNumbers } from "./openssh.ts";
import { printedNumbers } from "./openssl-text.ts";
import { askPassphrase } from "./passphrase.ts";
import { type RsaKey, type RsaPrivateKey, toInteger } from "./primitives.ts";

const FORMATS =
  "Give an RSA key or certificate as PEM, DER, JWK, an OpenSSH public key or the text that openssl prints";

/** `keyId` chooses among the keys of a JWK set, or by their comments among OpenSSH's. */
export async function readKey(path: string, keyId?: string): Promise<RsaKey> {
  return parseKey(await readSmallFile(path, "a key"), sourceName(path), askPassphrase, keyId);
}

export async function readPrivateKey(path: string, keyId?: string): Promise<RsaPrivateKey> {
  const { d, ...key } = await readKey(path, keyId);
  if (d === undefined)
    throw new InputError(`${sourceName(path)} holds only a public key. Give the private key to sign or decrypt.`);
  return { ...key, d };
}

/** The modulus of an RSA key or of a group. Only RSA has an exponent to go with it. */
export async function readModulus(path: string, keyId?: string): Promise<{ modulus: bigint; exponent?: bigint }> {
  const name = sourceName(path);
  const found = await parseNumbers(await readSmallFile(path, "a key"), name, askPassphrase, keyId);
  if (!("kind" in found)) return { modulus: found.n, exponent: found.d ?? found.e };
  checkSize(found.modulus, name);
  return { modulus: found.modulus };
}

export async function parseKey(bytes: Buffer, name: string, passphrase: Passphrase, keyId?: string): Promise<RsaKey> {
  const found = await parseNumbers(bytes, name, passphrase, keyId);
  if ("kind" in found)
    throw new InputError(`${name} holds ${found.kind}, not RSA; only stress --key takes that. ${FORMATS}.`);
  return found;
}

/** No message quotes the file, which is a secret. */
async function parseNumbers(
  bytes: Buffer,
  name: string,
  passphrase: Passphrase,
  keyId?: string,
): Promise<RsaKey | DhGroup> {
  const text = keyText(bytes, name);
  if (text.startsWith("{")) return fromJwk(chooseJwk(text, name, keyId), name);
  const ssh = opensshNumbers(text, name, keyId);
  if (ssh) return checked(ssh, name);
  if (keyId !== undefined) throw new InputError(`${name} has no key ids, as a JWK set has. Leave --key-id out.`);

  const isPem = text.includes("-----BEGIN ");
  const printed = isPem ? undefined : printedNumbers(text, name);
  if (printed) return "kind" in printed ? printed : checked(printed, name);
  const der = derOf(bytes, text, name);
  const bare = der && groupOfDer(der);
  if (bare) return bare;
  const key = await openKey(text, der, name, passphrase);
  const found = key ? (groupOfKey(key) ?? fromKeyObject(key, name)) : groupOfPem(text);
  if (found) return found;
  throw new InputError(`${name} is not a key that Systole reads, or it is damaged. ${FORMATS}.`);
}

function fromKeyObject(key: KeyObject, name: string): RsaKey {
  if (key.asymmetricKeyType === "rsa") return fromJwk(key.export({ format: "jwk" }), name);
  if (key.asymmetricKeyType !== "rsa-pss") {
    const kind = key.asymmetricKeyType ?? "unknown";
    const remedy = kind === "ec" || kind === "x25519" ? "Give it to ecmul --key or --peer" : FORMATS;
    throw new InputError(`${name} holds a key of type ${kind}, not RSA. ${remedy}.`);
  }
  // Node exports no numbers from an RSA-PSS key, but a plain PKCS #1 key is wrapped inside it.
  const plain =
    key.type === "private"
      ? createPrivateKey({
          key: derFields(key.export({ format: "der", type: "pkcs8" }))[2].content,
          format: "der",
          type: "pkcs1",
        })
      : createPublicKey({
          key: derFields(key.export({ format: "der", type: "spki" }))[1].content.subarray(1),
          format: "der",
          type: "pkcs1",
        });
  const { hashAlgorithm, mgf1HashAlgorithm, saltLength } = key.asymmetricKeyDetails ?? {};
  const pssOnly = { hash: hashAlgorithm, mgf1Hash: mgf1HashAlgorithm, minSaltBytes: saltLength };
  return { ...fromJwk(plain.export({ format: "jwk" }), name), pssOnly };
}

/** A JWK, or one RSA key of a JWK set. */
function chooseJwk(text: string, name: string, keyId: string | undefined): JsonWebKey {
  let document: JsonWebKey;
  try {
    document = JSON.parse(text);
  } catch {
    throw new InputError(`${name} is not valid JSON. ${FORMATS}.`);
  }
  const candidates: (JsonWebKey | null)[] = Array.isArray(document.keys) ? document.keys : [document];
  const keys = candidates.filter((candidate): candidate is JsonWebKey => candidate?.kty === "RSA");
  if (keys.length === 0) {
    const remedy = candidates.some((candidate) => candidate?.crv) ? "Give it to ecmul --key or --peer" : FORMATS;
    throw new InputError(`${name} holds no JWK with "kty": "RSA". ${remedy}.`);
  }
  return chooseKey(keys, ({ kid }) => (typeof kid === "string" ? kid : ""), name, keyId);
}

/** Read directly, since Node refuses a private JWK that leaves out the optional factors. */
function fromJwk(jwk: JsonWebKey, name: string): RsaKey {
  const [n = 0n, e = 0n, d, p, q] = ["n", "e", "d", "p", "q"].map((member) => {
    const value = jwk[member];
    if (value === undefined) return undefined;
    if (typeof value === "string" && /^[\w+/-]+={0,2}$/.test(value)) return toInteger(Buffer.from(value, "base64url"));
    throw new InputError(`${name}: "${member}" is not Base64url. Export the key again.`);
  });
  return checked({ n, e, d, p, q }, name);
}

function checkSize(modulus: bigint, name: string): number {
  const bits = bitLength(modulus);
  if (bits <= MAX_MODULUS_BITS) return bits;
  throw new InputError(
    `${name} holds a ${bits}-bit key, above the limit of ${MAX_MODULUS_BITS} bits. Use a smaller key.`,
  );
}

function checked({ n, e, d, p, q }: Omit<RsaKey, "bits">, name: string): RsaKey {
  const bits = checkSize(n, name);
  if (n % 2n === 0n || e < 3n || e >= n || (d !== undefined && (d < 1n || d >= n))) {
    throw new InputError(
      `${name} is not a valid RSA key: it needs an odd n, with e and d below n and e at least 3. Export the key again.`,
    );
  }
  return { n, e, bits, d, p, q };
}
