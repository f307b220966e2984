import { checkCase, type Item } from "@systole/workloads";
import { digest, HASHES } from "../rsa/hash.ts";
import { padPkcs1Signature } from "../rsa/padding.ts";
import { isRepresentative, toInteger } from "../rsa/primitives.ts";
import { privateOperationItem, unanswered } from "./private-operation.ts";
import type { HexRecord } from "./published.ts";

/** Undefined where a request or a sample leaves the result open. */
function passes(record: HexRecord): boolean | undefined {
  if (!record.known("Result")) return undefined;
  const verdict = /^(p|pass|f|fail)\b/i.exec(record.text("Result"));
  if (verdict) return /^p/i.test(verdict[1]);
  throw record.refusal("Result", "which is no verdict. Write Pass or Fail, or P or F");
}

/** RSADP or RSASP1; undefined for a record of another kind. */
export function primitiveItem(record: HexRecord): Item | undefined {
  const signing = record.has("EM") || record.has("S");
  const [inputName, outputName] = signing ? ["EM", "S"] : ["c", "k"];
  // A record that lacks only one of these is damaged, not of another kind.
  if ([inputName, "n", "d"].filter((key) => record.has(key)).length < 2) return undefined;
  const input = record.integer(inputName);
  // A sample may leave the key to the one who is tested.
  if (record.has("n") && !record.known("n")) return { op: "skipped" };
  const n = record.integer("n");
  const inRange = isRepresentative(input, n);
  const passed = signing ? (record.known("S") ? !/^fail/i.test(record.text("S")) : undefined) : passes(record);
  const read = (): bigint | undefined =>
    passed === undefined ? record.optional(outputName) : inRange ? record.answer(outputName) : 0n;
  const answer = passed === false ? "refused" : read();
  const [d, e] = [record.has("e") ? record.optional("d") : record.answer("d"), record.optional("e")];
  return privateOperationItem({
    id: record.id,
    where: record.place(inputName),
    inputName,
    input,
    inRange,
    n,
    d,
    e,
    answer,
  });
}

function encodedMessage(record: HexRecord, n: bigint): bigint {
  const name = record
    .text("SHAAlg")
    .toLowerCase()
    .replace(/^sha2?-/, "sha")
    .replace(/[/_]/, "-")
    .replace(/^sha512(?=\d)/, "sha512-");
  const hash = HASHES.find((known) => known === name);
  if (!hash) throw record.refusal("SHAAlg", `which is none of ${HASHES.join(", ")}`);
  const hashed = digest(hash, record.bytes("Msg"));
  try {
    return toInteger(padPkcs1Signature(hashed, n.toString(2).length, hash));
  } catch {
    throw record.refusal("n", `which is too short for a signature with ${hash}`);
  }
}

/** SigGen15 or SigVer15. A signature is valid when its e-th power is the encoded message. */
export function signatureItem(record: HexRecord, verifying: boolean): Item {
  const { id } = record;
  // A request for signatures has no key.
  if (record.has("n") ? !record.known("n") : !record.known("S")) return { op: "skipped" };
  const n = record.integer("n");
  const input = encodedMessage(record, n);
  const where = record.place("Msg");
  if (!verifying && !record.has("Result")) {
    const d = record.optional("d") || undefined;
    const e = d === undefined ? record.integer("e") : undefined;
    return privateOperationItem({
      id,
      where,
      inputName: "Msg",
      input,
      inRange: true,
      n,
      d,
      e,
      answer: record.answer("S"),
    });
  }
  const [a, b, valid] = [record.integer("S"), record.integer("e"), passes(record)];
  if (!isRepresentative(a, n)) {
    if (valid === undefined) return unanswered(id, "S is out of range");
    const note = `S is out of range, ${valid ? "but the file says that it is valid" : "so it fails as the file says"}`;
    return { op: "settled", id, ok: !valid, note };
  }
  const claim = valid === false ? { unexpected: input } : { expected: valid && input };
  return checkCase({ op: "pow", id, a, b, m: n, ...claim }, (field) => record.place({ a: "S", b: "e", m: "n" }[field]));
}
