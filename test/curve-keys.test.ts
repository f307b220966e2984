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

test("X25519's bytes are answered in kind, from a journal too", async () => {
  const cwd = scratch();
  const { privateKey, publicKey } = generateKeyPairSync("x25519");
  const bytesOf = (key, type) => key.export({ format: "der", type }).toString("hex").slice(-64);
  writeFileSync(join(cwd, "keys.csv"), `op,curve,k\necmul,x25519,${bytesOf(privateKey, "pkcs8")}\n`);
  for (const resumed of [false, true]) {
    const { stdout, stderr } = await systole("run keys.csv --transport memory --journal j", { cwd });
    expect([stdout, stderr.includes("came from the journal")]).toEqual([
      `1\t${bytesOf(publicKey, "spki")}\tok\n`,
      resumed,
    ]);
  }
});
