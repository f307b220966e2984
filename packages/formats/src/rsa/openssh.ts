import { InputError } from "@systole/rns";
import { chooseKey } from "./choice.ts";
import { toInteger } from "./primitives.ts";

/** Options or host names may come before the type, as in authorized_keys and known_hosts. */
const LINE = /(?:^|\s)((?:ssh|sk|ecdsa)-[\w@.-]{1,60})\s+(AAAA\S*)(.*)/;
const CERTIFICATE = "ssh-rsa-cert-v01@openssh.com";
const RFC_4716 = /---- BEGIN SSH2 PUBLIC KEY ----\n(.*)---- END SSH2 PUBLIC KEY ----/s;

/** The length-prefixed strings of RFC 4251 that fill a key exactly, or none. Of a certificate, the first four. */
function strings(base64: string): Buffer[] {
  if (!/^[\da-z+/]*={0,2}$/i.test(base64)) return [];
  const parts: Buffer[] = [];
  for (let rest = Buffer.from(base64, "base64"); rest.length > 0; ) {
    if (rest.length < 4 || 4 + rest.readUInt32BE() > rest.length) return [];
    parts.push(rest.subarray(4, 4 + rest.readUInt32BE()));
    rest = rest.subarray(4 + rest.readUInt32BE());
    if (parts.length === 4 && parts[0].toString() === CERTIFICATE) break;
  }
  return parts;
}

function entries(text: string): { type: string; base64: string; comment: string }[] {
  const armoured = text.startsWith("---- BEGIN") ? RFC_4716.exec(text)?.[1] : undefined;
  if (armoured !== undefined) {
    const body = armoured
      .replaceAll("\\\n", "")
      .split("\n")
      .filter((line) => !line.includes(":"));
    return [{ type: "ssh-rsa", base64: body.join("").replace(/\s/g, ""), comment: "" }];
  }
  return text.split("\n").flatMap((line) => {
    const match = line.trimStart().startsWith("#") ? null : LINE.exec(line);
    return match ? [{ type: match[1], base64: match[2], comment: match[3].trim() }] : [];
  });
}

/** An OpenSSH public key or certificate; undefined for any other text. */
export function opensshNumbers(
  text: string,
  name: string,
  keyId: string | undefined,
): { n: bigint; e: bigint } | undefined {
  const all = text.includes("-----BEGIN ") ? [] : entries(text);
  if (all.length === 0) return undefined;
  const keys = all.filter(({ type }) => type === "ssh-rsa" || type === CERTIFICATE);
  if (keys.length === 0)
    throw new InputError(`${name} holds a key of type ${all[0].type}, not RSA. Give an ssh-rsa key.`);
  const parts = strings(chooseKey(keys, ({ comment }) => comment, name, keyId).base64);
  // A certificate has a nonce before its key.
  if (parts[0]?.toString() === CERTIFICATE) parts.splice(0, 2, Buffer.from("ssh-rsa"));
  if (parts.length !== 3 || parts[0].toString() !== "ssh-rsa") {
    throw new InputError(
      `${name} is not a whole ssh-rsa key. Keep it on one line, or export it again with ssh-keygen -y.`,
    );
  }
  return { e: toInteger(parts[1]), n: toInteger(parts[2]) };
}
