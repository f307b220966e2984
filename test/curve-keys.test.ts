import { diffieHellman, generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, systole } from "./support/cli.ts";

test.each([
  ["ec", { namedCurve: "secp256k1" }, (stdout) => BigInt(stdout.split("\n")[0]).toString(16).padStart(64, "0")],
  ["x25519", {}, (stdout) => stdout.trim()],
])("a PEM key and a peer's JWK of type %s give OpenSSL's shared secret", async (type, options, secretIn) => {
  const cwd = scratch();
  const [{ privateKey }, { publicKey }] = [generateKeyPairSync(type, options), generateKeyPairSync(type, options)];
  writeFileSync(join(cwd, "mine.pem"), privateKey.export({ format: "pem", type: "pkcs8" }));
  writeFileSync(join(cwd, "theirs.jwk"), JSON.stringify(publicKey.export({ format: "jwk" })));
  const { stdout } = await systole("ecmul --key mine.pem --peer theirs.jwk --transport memory", { cwd });
  expect(secretIn(stdout)).toBe(diffieHellman({ privateKey, publicKey }).toString("hex"));
});
