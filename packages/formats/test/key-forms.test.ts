import * as crypto from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { InputError } from "@systole/rns";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/cli.ts";
import { readEncodedBlock } from "../src/rsa/encoded-block.ts";
import { parseKey, readModulus } from "../src/rsa/key.ts";
import { damaged } from "./reading.ts";

const parse = (content, keyId = undefined) => parseKey(Buffer.from(content), "k", async () => "", keyId);
const colons = (hex) => `\n    ${hex.match(/../g).join(":").replace(/.{45}/g, "$&\n    ")}\n`;
const TEXTBOOK = { n: 3233n, e: 17n, bits: 12 };
const PUBLIC_TEXT = `Public-Key: (12 bit)\nModulus:${colons("0ca1")}Exponent: 17 (0x11)\n`;
const PRIVATE_TEXT = `Private-Key: (12 bit, 2 primes)\nmodulus:${colons("0ca1")}publicExponent: 17 (0x11)
privateExponent:${colons("0ac1")}prime1: 61 (0x3d)\nprime2: 53 (0x35)\nexponent1: 53 (0x35)\n`;
const BLOB = Buffer.from("000000077373682d7273610000000111000000020ca1", "hex").toString("base64");
const SSH = `ssh-rsa ${BLOB} ann@desk\n`;
const prime = crypto.getDiffieHellman("modp2").getPrime("hex");
const DH_DER = Buffer.from(`30818702818100${prime}020102`, "hex");
const DH_PEM = `-----BEGIN DH PARAMETERS-----\n${DH_DER.toString("base64")}\n-----END DH PARAMETERS-----\n`;

test("OpenSSL's text and OpenSSH's line give the key", async () => {
  expect(await parse(PRIVATE_TEXT)).toEqual({ ...TEXTBOOK, d: 2753n, p: 61n, q: 53n });
  const armoured = `---- BEGIN SSH2 PUBLIC KEY ----\nComment: "a \\\nb"\n${BLOB}\n---- END SSH2 PUBLIC KEY ----`;
  for (const text of [PUBLIC_TEXT, SSH, `# mine\nno-pty ${SSH}ssh-ed25519 AAAAC3`, armoured])
    expect(await parse(text)).toEqual(TEXTBOOK);
});

test("an OpenSSH certificate gives the key that it signs", async () => {
  const type = "ssh-rsa-cert-v01@openssh.com";
  // Its type, a nonce, e and n; and then a serial number, which has no length before it.
  const blob = `0000001c${Buffer.from(type).toString("hex")}00000002abcd0000000111000000020ca1ffffffffffffffff`;
  expect(await parse(`${type} ${Buffer.from(blob, "hex").toString("base64")} ann@desk`)).toEqual(TEXTBOOK);
});

test("DH parameters and keys give their prime, and no exponent", async () => {
  const path = join(scratch(), "dh");
  const key = crypto.generateKeyPairSync("dh", { group: "modp2" }).privateKey.export({ format: "pem", type: "pkcs8" });
  const text = `DH Parameters: (1024 bit)\nP:   ${colons(`00${prime}`)}G:    2 (0x2)\n`;
  for (const content of [DH_PEM, DH_DER, key, text, `Modulus=${prime}`]) {
    writeFileSync(path, content);
    expect(await readModulus(path)).toEqual({ modulus: BigInt(`0x${prime}`) });
  }
});

test("an id chooses among the keys of a set", async () => {
  const set = JSON.stringify({ keys: ["EQ", "Bw"].map((e, i) => ({ kty: "RSA", n: "DKE", e, kid: `k${i}` })) });
  expect([(await parse(set, "k0")).e, (await parse(set, "k1")).e]).toEqual([17n, 7n]);
  for (const id of [undefined, "k2"]) await expect(parse(set, id)).rejects.toThrow("--key-id from k0, k1");
  expect(await parse(`ssh-rsa AAAA bob\n${SSH}`, "ann@desk")).toEqual(TEXTBOOK);
});

test.each([
  [DH_PEM, /DH parameters, not RSA/],
  [PUBLIC_TEXT.replace("12 bit", "20 bit"), /not as long as it says/],
  [PRIVATE_TEXT.replace("0a:c1", "0a:c3"), /do not fit together/],
  [PRIVATE_TEXT.replace("0a:c1", "0a:"), /^(?!.*0a).*privateexponent is cut short/],
  ["ssh-ed25519-cert-v01@openssh.com AAAAC3", /type ssh-ed25519-cert-v01@openssh.com, not RSA/],
  ["ssh-ed25519 AAAAC3", /type ssh-ed25519, not RSA/],
])("fault %# is named", (content, error) => expect(parse(content)).rejects.toThrow(error));

test("damage gives a key or an InputError", async () => {
  await fc.assert(
    fc.asyncProperty(damaged([PUBLIC_TEXT, PRIVATE_TEXT, SSH, DH_PEM, DH_DER]), async (bytes) => {
      await parse(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
    }),
    { seed: 13, numRuns: 600 },
  );
});

test("a block is read from binary, hex and Base64", async () => {
  const block = Buffer.concat([Buffer.of(0), crypto.createHash("shake128", { outputLength: 127 }).digest()]);
  const [hex, base64] = [block.toString("hex"), block.toString("base64")];
  for (const content of [
    block,
    `${hex.toUpperCase()}\r\n`,
    `0x${hex.replace(/^0+/, "")}`,
    colons(hex),
    `RSA-SHA2-256(a b.txt)= ${hex}\n`,
    Buffer.from(`\ufeff${base64.replace(/.{64}/g, "$&\r\n")}`, "utf16le"),
    block.toString("base64url"),
  ]) {
    expect(await readEncodedBlock(Readable.from([Buffer.from(content)]), 128)).toEqual(block);
  }
  expect(await readEncodedBlock(Readable.from([Buffer.from(hex.slice(2))]), 128)).toHaveLength(254);
});
