// Opens a key of any algorithm, from PEM or DER.
import { createPrivateKey, createPublicKey, type KeyObject, X509Certificate } from "node:crypto";
import { InputError } from "@systole/rns";
import { decodeText } from "../files/text.ts";
import { DER_SEQUENCE } from "./der.ts";
import { tidyPem } from "./pem.ts";

export type Passphrase = (name: string) => Promise<string>;

/** A sequence that opens with version 3, which no key has. */
const PKCS12 = /^30(80|82....)02010330/;

/** A key's file as text, without a Markdown fence. */
export function keyText(bytes: Buffer, name: string): string {
  const text = decodeText(bytes, name)
    .replace(/^\s*```[\w-]*|```\s*$/g, "")
    .trim();
  if (!text.startsWith("-----BEGIN OPENSSH")) return text;
  throw new InputError(
    `${name} is a private key in OpenSSH's own format. Give its .pub file, or convert it with ssh-keygen -p -m PEM -f COPY.`,
  );
}

/** The bytes to try as DER; undefined for PEM. */
export function derOf(bytes: Buffer, text: string, name: string): Buffer | undefined {
  if (text.includes("-----BEGIN ")) return undefined;
  // Consoles and a JWK's x5c show a key as Base64 without the BEGIN and END lines.
  const der = /^M[\s\da-z+/=]+$/i.test(text) ? Buffer.from(text, "base64") : bytes;
  if (!PKCS12.test(der.toString("hex", 0, 24))) return der;
  throw new InputError(`${name} is a PKCS #12 file. Convert it with openssl pkcs12 -nocerts -in FILE -out KEY.`);
}

/** Undefined if the file holds no key. */
export async function openKey(
  text: string,
  der: Buffer | undefined,
  name: string,
  passphrase: Passphrase,
): Promise<KeyObject | undefined> {
  const open = (secret?: string): KeyObject | undefined => (der ? openDer(der, secret) : openPem(text, secret));
  const plain = open();
  if (plain || !(der ? isEncryptedDer(der) : /BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text))) return plain;
  const key = open(await passphrase(name));
  if (key) return key;
  throw new InputError(`The passphrase does not open ${name}. Check it, and that openssl pkey reads the file.`);
}

function firstOf(...attempts: readonly (() => KeyObject)[]): KeyObject | undefined {
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch {
      // The next attempt is another format.
    }
  }
  return undefined;
}

/** A private key wins over the certificates of its bundle. */
function openPem(text: string, passphrase: string | undefined): KeyObject | undefined {
  const key = tidyPem(text);
  if (key.includes("PRIVATE KEY-----")) return firstOf(() => createPrivateKey({ key, passphrase }));
  return firstOf(
    () => createPublicKey(key),
    () => new X509Certificate(key).publicKey,
  );
}

function openDer(key: Buffer, passphrase: string | undefined): KeyObject | undefined {
  if (key[0] !== DER_SEQUENCE) return undefined;
  return firstOf(
    () => createPrivateKey({ key, format: "der", type: "pkcs8", passphrase }),
    () => createPrivateKey({ key, format: "der", type: "pkcs1" }),
    () => createPrivateKey({ key, format: "der", type: "sec1" }),
    () => createPublicKey({ key, format: "der", type: "spki" }),
    () => new X509Certificate(key).publicKey,
    () => createPublicKey({ key, format: "der", type: "pkcs1" }),
  );
}

function isEncryptedDer(key: Buffer): boolean {
  try {
    createPrivateKey({ key, format: "der", type: "pkcs8" });
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ERR_MISSING_PASSPHRASE";
  }
}
