// Points, keys and columns as people write them. The right values come from OpenSSL and noble-curves.
import { createECDH, createPrivateKey, createPublicKey, diffieHellman, generateKeyPairSync } from "node:crypto";
import { bls12_381 } from "@noble/curves/bls12-381";
import { bn254 } from "@noble/curves/bn254";
import { p256 } from "@noble/curves/nist";
import { hex } from "@systole/rns";
import { judge, workloadOf } from "@systole/workloads";
import { expect, test } from "vitest";
import { readRenames } from "../src/cases/index.ts";
import { parseCurveKey } from "../src/rsa/curve-key.ts";
import { read } from "./reading.ts";

const times = (k, curve = p256) => (curve.G1 ?? curve).Point.BASE.multiply(BigInt(k));
const xy = (k, curve = p256) => [times(k, curve).x, times(k, curve).y];
const cells = (k) => xy(k).map(hex).join();

/** Each case's verdict, with the reference standing in for the machine. */
async function verdicts(text, options = {}) {
  const { items, error } = await read(text, options);
  expect(error).toBeUndefined();
  return items.map(
    (item) => item.op !== "skipped" && judge(item, [workloadOf(item.op).reference(item)].flat(), () => undefined),
  );
}

test.each(["Px,Py", "P.x,P.y", "point_x,point_y", "x_in,y_in", "Base X,Base Y", "xP,yP"])(
  "%s is the point",
  async (names) => {
    expect(await verdicts(`op,curve,k,${names}\necmul,P-256,2,${cells(2)}\n`)).toMatchObject([{ value: xy(4) }]);
  },
);

test.each(["Qx,Qy", "Rx,Ry", "expected_x,expected_y", "result.x,result.y", "x_out,y_out"])(
  "%s is the answer",
  async (names) => {
    const [x, y] = xy(2);
    const rows = [`${x},${y}`, `${x},${y + 1n}`, `${x + 1n},${y}`, `${x},`].map((answer) => `ecmul,p256,2,${answer}\n`);
    const found = await verdicts(`op,curve,scalar,${names}\n${rows.join("")}`);
    expect(found.map(({ ok }) => ok)).toEqual([true, false, false, true]);
  },
);

test("a JSON point may be an object, a list or SEC 1 bytes", async () => {
  const [x, y] = xy(2).map(hex);
  const lines = [{ x, y }, [x, y], times(2).toHex(true)].map((P) =>
    JSON.stringify({ op: "ecmul", curve: "p256", k: 2, P }),
  );
  expect((await verdicts(lines.join("\n"))).map(({ value }) => value)).toEqual([xy(4), xy(4), xy(4)]);
});

test.each([
  [
    `op,curve,k,X1,Y1\necmul,p256,2,${cells(2)}`,
    /column 4: "X1" .* might hold the point or the answer.*--columns X1=ignore/,
  ],
  [`op,curve,k,x,y,Sx,Sy\necmul,p256,2,${cells(2)},${cells(5)}`, /"Sx" .* might hold the answer\./],
  [`op,curve,k,Qx,Qy,expected\necmul,p256,2,${cells(2)},1`, /"Qx" .* might hold the point/],
  [`op,curve,k,,\necmul,p256,2,${cells(2)}`, /more cells than the header/],
  ["op,curve,k,p\necmul,x25519,2,9", /"p" .* might hold the point\./],
  ['{"op":"ecmul","curve":"x25519","k":2,"theirs":{"u":5}}', /"theirs" .* might hold the point/],
  [`op,curve,k,Px,Gx,Py\necmul,p256,2,1,${cells(2)}`, /both "Px" and "Gx" might be x/],
  ["op,curve,n\necmul,p256,2", /"k" is missing.*--columns NAME=k/],
  ["ecmul,p256,2\nop,curve,k\necmul,p256,3", /line 1: this case is above the header/],
  ["op,a,b,m,c\nmul,3,4,7,6", /"c" .* might hold the answer/],
  [`op,a,b,m,mine\npow,3,999,2^127-1,${2n ** 100n}`, /"mine" .* might hold the answer/],
])("what might be an operand or an answer is refused (%#)", async (text, message) => {
  expect((await read(text)).error).toMatch(message);
});

test("what cannot be is passed over, and --columns settles the rest", async () => {
  expect(await verdicts(",op,curve,k,bits,who,cycles\n0,ecmul,p256,2,256,me,12")).toMatchObject([{ value: xy(2) }]);
  expect(await verdicts("op,a,b,m,lane\nmul,3,4,7,6")).toMatchObject([{ value: 5n, ok: true }]);
  const renames = readRenames(["Kind=op,X1=x, Y1=y", "Sx=ignore,Sy=ignore"], "--columns");
  const text = `Kind,curve,k,X1,Y1,Sx,Sy\necmul,p256,2,${cells(2)},${cells(5)}`;
  expect(await verdicts(text, { renames })).toMatchObject([{ value: xy(4), ok: true }]);
  expect(() => readRenames("X1=z", "--columns")).toThrow(/NAME=FIELD, where FIELD is one of .*expected_y, ignore/);
});

const X25519_PKCS8 = "302e020100300506032b656e04220420";
const x25519Key = (bytes) =>
  createPrivateKey({ key: Buffer.from(X25519_PKCS8 + bytes, "hex"), format: "der", type: "pkcs8" });
const publicBytes = (key) => createPublicKey(key).export({ format: "der", type: "spki" }).toString("hex").slice(-64);
const ONE_TO_32 = Buffer.from(Array.from({ length: 32 }, (_, i) => i + 1)).toString("hex");
const colons = (digits) => digits.match(/../g).join(":");

test("X25519's bytes are little-endian, and the answer is written as they were", async () => {
  const [mine, theirs] = [x25519Key(ONE_TO_32), x25519Key("ab".repeat(32))];
  const shared = diffieHellman({ privateKey: mine, publicKey: createPublicKey(theirs) }).toString("hex");
  const rows = [
    [ONE_TO_32, "", ""],
    [colons(ONE_TO_32), colons(publicBytes(theirs)), colons(shared)],
    [`'${ONE_TO_32}`, `09${"00".repeat(31)}`, shared],
  ];
  expect(
    await verdicts(`op,curve,k,u,result\n${rows.map((row) => `ecmul,curve25519,${row}\n`).join("")}`),
  ).toMatchObject([
    { bytes: publicBytes(mine), ok: true },
    { bytes: colons(shared), ok: true },
    { bytes: publicBytes(mine), ok: false, note: expect.stringContaining(`expects ${shared}`) },
  ]);
  expect((await read(`op,curve,k\necmul,x25519,${ONE_TO_32.slice(2)}`)).error).toMatch(/62 hex digits. Give all 64/);
});

test("with 0x they stay a number, with a warning", async () => {
  const text = `op,curve,k\necmul,x25519,0x${ONE_TO_32}\n`;
  const [{ value, bytes }] = await verdicts(text);
  const reversed = (digits) => Buffer.from(digits, "hex").reverse().toString("hex");
  expect([...value, bytes]).toEqual([BigInt(`0x${reversed(publicBytes(x25519Key(reversed(ONE_TO_32))))}`), undefined]);
  expect((await read(text)).warnings).toEqual([expect.stringMatching(/has 0x, so it is read as a number/)]);
});

test.each(["prime192v1", "secp224r1", "prime256v1", "secp384r1", "secp521r1", "secp256k1"])(
  "SEC 1 points on %s are read as OpenSSL writes them",
  async (curve) => {
    const multiple = (k, form) => {
      const ecdh = createECDH(curve);
      ecdh.setPrivateKey(Buffer.of(k));
      return ecdh.getPublicKey("hex", form);
    };
    const rows = [1, 2, 3, 4, 5, 6].flatMap((k) => [
      [multiple(k, "compressed"), multiple(3 * k, "uncompressed")],
      [colons(multiple(k, "hybrid")), `0x${multiple(3 * k, "compressed")}`],
    ]);
    const negated = multiple(3, "compressed").replace(/^0./, (tag) => (tag === "02" ? "03" : "02"));
    rows.push([multiple(1, "compressed"), negated]);
    const found = await verdicts(
      `op,curve,k,point,expected\n${rows.map((row) => `ecmul,${curve},3,${row}\n`).join("")}`,
    );
    expect(found.map(({ ok }) => ok)).toEqual([...Array(12).fill(true), false]);
  },
);

test("G1 of the pairing curves, under their other names", async () => {
  const compressed = (k) => times(k, bls12_381).toHex(true);
  const rows = ["bn128,7,", "bn256,7,", "alt_bn128,7,", ...[2, 3, 4].map((k) => `bls12381,7,${compressed(k)}`)];
  expect(
    (await verdicts(`op,curve,k,point\n${rows.map((row) => `ecmul,${row}\n`).join("")}`)).map(({ value }) => value),
  ).toEqual([...Array(3).fill(xy(7, bn254)), ...[14, 21, 28].map((k) => xy(k, bls12_381))]);
  expect((await read("op,curve,k,x,y\necmul,bls12-381,1,0,2")).error).toMatch(/not in the subgroup/);
  expect((await read("op,curve,k,x,y\necmul,bn254,1,1,2")).error).toMatch(/It is on alt-bn128/);
});

const word = (value, bytes) => value.toString(16).padStart(2 * bytes, "0");
const precompile = (curve, bytes, k, answer) => {
  const point = (k) =>
    xy(k, curve)
      .map((part) => word(part, bytes))
      .join("");
  return JSON.stringify([{ Input: point(1) + word(k, 32), Expected: point(answer), Name: "n" }]);
};
const keyPair = (k) => `d = 10\nQx = ${word(xy(k)[0], 32)}\nQy = ${word(xy(k)[1], 32)}\n`;

test.each([
  [
    "NIST's key pairs",
    (k) => `[P-256]\n\n[B.4.2 Key Pair Generation]\nN = 10\n\n${keyPair(k)}\n[K-163]\n${keyPair(k)}`,
    16,
  ],
  ["Botan's base points", (k) => `[secp256r1]\n\nk = 10\nP = ${times(k).toHex(false)}\n`, 16],
  [
    "Botan's other points",
    (k) => `[secp256r1]\nP = ${times(2).toHex(true)}\nk = 10\nZ = ${times(k).toHex(true)}\n`,
    20,
  ],
  // These three words also read as the lengths of a modexp.
  ["EIP-196", (k) => precompile(bn254, 32, 64n, k), 64],
  ["EIP-2537", (k) => precompile(bls12_381, 64, 5n, k), 5],
])("%s are checked", async (_, file, right) => {
  expect([(await verdicts(file(right)))[0].ok, (await verdicts(file(right + 1)))[0].ok]).toEqual([true, false]);
});

test("a published record that has lost a line is refused", async () => {
  for (const line of [/d = .*/, /Qx = .*/, /Qy = .*/]) {
    const text = `[P-256]\n[B.4.2]\n${keyPair(16).replace(line, "")}${keyPair(16)}`;
    expect((await read(text)).error).toMatch(/has no/);
  }
  expect((await read(`[secp256r1]\nk = 01\nP = ${times(1).toHex(false)}\n\nk = 02\n`)).error).toMatch(
    /line 5: .* has no P/,
  );
});

test("a sample's ? may have a remark after it", async () => {
  const text = "[mod = 8]\nCOUNT = 0\nn = bb\nd = 17\nEM = 0b\nS = ? (If function fails, indicate S = FAIL)\n";
  expect(await verdicts(text)).toMatchObject([{ value: 11n ** 23n % 187n, ok: true }]);
});

test.each(["secp224r1", "prime256v1"])("a key on %s is read in each form", async (namedCurve) => {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve });
  const parse = (content) => parseCurveKey(Buffer.from(content), "f", async () => "open");
  const key = await parse(privateKey.export({ format: "pem", type: "sec1" }));
  const ecdh = createECDH(key.curve);
  ecdh.setPrivateKey(key.secret, "hex");
  expect(key.point).toBe(ecdh.getPublicKey("hex"));
  for (const form of [
    { format: "der", type: "sec1" },
    { format: "der", type: "pkcs8" },
    { format: "pem", type: "pkcs8", cipher: "aes-128-cbc", passphrase: "open" },
  ])
    expect(await parse(privateKey.export(form))).toEqual(key);
  expect(await parse(publicKey.export({ format: "pem", type: "spki" }))).toEqual({ ...key, secret: undefined });
});
