import type { JsonWebKey, KeyObject } from "node:crypto";
import { createPublicKey } from "node:crypto";
import { InputError } from "@systole/rns";
import type { CurveKey } from "@systole/workloads";
import { readSmallFile, sourceName } from "../files/file.ts";
import { derFields } from "./der.ts";
import { derOf, keyText, openKey, type Passphrase } from "./open-key.ts";
import { askPassphrase } from "./passphrase.ts";

const FORMATS = "Give an EC or X25519 key or certificate as PEM, DER or JWK";

export async function readCurveKey(path: string): Promise<CurveKey> {
  return parseCurveKey(await readSmallFile(path, "a key"), sourceName(path), askPassphrase);
}

/** No message quotes the file, which is a secret. */
export async function parseCurveKey(bytes: Buffer, name: string, passphrase: Passphrase): Promise<CurveKey> {
  const text = keyText(bytes, name);
  if (text.startsWith("{")) return fromJwk(text, name);
  const key = await openKey(text, derOf(bytes, text, name), name, passphrase);
  if (key) return fromKeyObject(key, name);
  throw new InputError(`${name} is not a key that Systole reads, or it is damaged. ${FORMATS}.`);
}

/** Through DER, since Node exports no JWK for P-192 or P-224. */
function fromKeyObject(key: KeyObject, name: string): CurveKey {
  const { asymmetricKeyType: kind = "unknown", asymmetricKeyDetails: details } = key;
  if (kind !== "ec" && kind !== "x25519") throw new InputError(`${name} holds a key of type ${kind}. ${FORMATS}.`);
  const isPrivate = key.type === "private";
  const [, bits] = derFields((isPrivate ? createPublicKey(key) : key).export({ format: "der", type: "spki" }));
  const secret = (): Buffer =>
    kind === "ec"
      ? derFields(key.export({ format: "der", type: "sec1" }))[1].content
      : key.export({ format: "der", type: "pkcs8" }).subarray(-32);
  return {
    curve: kind === "ec" ? (details?.namedCurve ?? "a curve without a name") : kind,
    secret: isPrivate ? secret().toString("hex") : undefined,
    point: bits.content.toString("hex", 1),
  };
}

function fromJwk(text: string, name: string): CurveKey {
  let document: JsonWebKey;
  try {
    document = JSON.parse(text);
  } catch {
    throw new InputError(`${name} is not valid JSON. ${FORMATS}.`);
  }
  const candidates: (JsonWebKey | null)[] = Array.isArray(document.keys) ? document.keys : [document];
  const [jwk, other] = candidates.filter((key): key is JsonWebKey => key?.kty === "EC" || key?.kty === "OKP");
  if (!jwk) throw new InputError(`${name} holds no JWK whose "kty" is "EC" or "OKP". ${FORMATS}.`);
  if (other) throw new InputError(`${name} holds several keys on curves. Put the one to use in a file of its own.`);
  const [secret, x, y] = ["d", "x", "y"].map((member) => {
    const value = jwk[member];
    if (value === undefined) return undefined;
    if (typeof value === "string" && /^[\w+/-]{2,}={0,2}$/.test(value))
      return Buffer.from(value, "base64url").toString("hex");
    throw new InputError(`${name}: "${member}" is not Base64url. Export the key again.`);
  });
  return { curve: String(jwk.crv), secret, point: jwk.kty === "OKP" ? x : x && y && `0x${x},0x${y}` };
}
