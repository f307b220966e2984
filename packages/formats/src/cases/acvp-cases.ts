import { quote } from "@systole/options/text";
import { gcd, InputError, invert, mod } from "@systole/rns";
import { type Item, MAX_OPERAND_BITS } from "@systole/workloads";
import { isRepresentative } from "../rsa/primitives.ts";
import { isMapping, keysOf, member, scalarText } from "./json-record.ts";
import { privateOperationItem } from "./private-operation.ts";
import { HexRecord, type Keyed, notRun } from "./published.ts";

const MODES = /^(signature|decryption)Primitive$/i;
const MAX_SETS = 256;
const INPUTS = ["message", "ct", "cipherText"];
const OUTPUTS = ["signature", "pt", "plainText"];

/** One test, from its prompt, its answer or both. */
interface Test {
  readonly id: string;
  readonly where: string;
  readonly parts: Keyed[];
}

interface VectorSet {
  readonly name: string;
  mode?: string | undefined;
  revision?: string | undefined;
  readonly tests: Map<string, Test>;
}

function text(object: object, key: string): string | undefined {
  return scalarText(member(object, key))?.trim();
}

function mappings(object: object, key: string, where: string): object[] {
  const list = member(object, key);
  if (Array.isArray(list) && list.every(isMapping)) return list;
  throw new InputError(`${where}: "${key}" is not a list of objects. Give the file as NIST's ACVP publishes it.`);
}

/** NIST's ACVP vector sets for the RSA primitives. A prompt and its answers are joined by vsId and tcId. */
export class VectorSets {
  private readonly sets = new Map<string, VectorSet>();

  get empty(): boolean {
    return this.sets.size === 0;
  }

  /** False for an object that is no part of ACVP. */
  add(object: object, name: string): boolean {
    const [algorithm, mode, revision, vsId] = ["algorithm", "mode", "revision", "vsId"].map((key) => text(object, key));
    const hasTests = member(object, "testGroups") !== undefined;
    if (!hasTests && vsId === undefined) return member(object, "acvVersion") !== undefined;
    if (algorithm !== undefined && !(algorithm.toUpperCase() === "RSA" && MODES.test(mode ?? ""))) {
      const what = quote(`${algorithm} ${mode ?? ""}`.trim());
      throw notRun(name, `NIST's ACVP test of ${what}`, "it runs RSA's signaturePrimitive and decryptionPrimitive");
    }
    if (!hasTests) throw notRun(name, "an ACVP registration or verdict", "give the prompt or internalProjection.json");
    // NIST's samples all have vsId 0.
    const known = [...this.sets].findLast(
      ([key, set]) =>
        key.startsWith(`${vsId} `) && (!mode || !set.mode || `${set.mode}${set.revision}` === `${mode}${revision}`),
    );
    const set = known?.[1] ?? { name, tests: new Map<string, Test>() };
    if (!known) this.sets.set(`${vsId} ${this.sets.size}`, set);
    if (this.sets.size > MAX_SETS) throw new InputError(`${name} has more than ${MAX_SETS} vector sets. Split it.`);
    set.mode ??= mode;
    set.revision ??= revision;
    for (const group of mappings(object, "testGroups", name)) {
      for (const test of mappings(group, "tests", name)) addTest(set, test, name);
    }
    return true;
  }

  *items(): Generator<Item> {
    for (const set of this.sets.values()) {
      for (const test of set.tests.values()) yield toItem(test, /56Br2/i.test(set.revision ?? ""));
    }
  }
}

function addTest({ tests }: VectorSet, object: object, name: string): void {
  const tcId = text(object, "tcId") ?? "";
  if (!/^\d{1,9}$/.test(tcId)) throw new InputError(`${name}: a test has the tcId ${quote(tcId)}. Give a number.`);
  const where = `${name}, tcId ${tcId}`;
  // Revision 1.0 of the decryption primitive has many ciphertexts in one test.
  const listed = member(object, "resultsArray") !== undefined;
  for (const [i, part] of (listed ? mappings(object, "resultsArray", where) : [object]).entries()) {
    const id = `tc${tcId}${listed ? `/${i + 1}` : ""}`;
    const test = tests.get(id) ?? { id, where, parts: [] };
    if (test.parts.push(keysOf(part, where)) > 3) throw new InputError(`${where} is there too often. Give it once.`);
    tests.set(id, test);
  }
}

/** An empty string is a key that the test does not use. */
function joined({ parts }: Test): HexRecord {
  return new HexRecord({
    lookUp(key) {
      const [first, ...others] = parts.map((part) => part.lookUp(key)).filter((found) => found?.value);
      const other = others.find((found) => found?.value.toLowerCase() !== first?.value.toLowerCase());
      if (other) throw new InputError(`${other.place} has two values. Give one prompt, and the answers to it.`);
      return first;
    },
    fault: (sentence) => parts[0].fault(sentence),
  });
}

/** The d that a key in CRT form stands for, since the array takes one exponent. */
function exponentOfHalves(record: HexRecord): bigint {
  const [p, q, dp, dq] = ["p", "q", "dmp1", "dmq1"].map((key) => {
    const value = record.integer(key);
    if (value >= (key.length === 1 ? 3n : 0n) && value >> BigInt(MAX_OPERAND_BITS / 8) === 0n) return value;
    throw record.refusal(key, "which no key has. Take the file from its publisher again");
  });
  const shared = gcd(p - 1n, q - 1n);
  if ((dq - dp) % shared !== 0n) throw record.refusal("dmq1", "which fits no d together with dmp1. Check both");
  const rest = (q - 1n) / shared;
  return rest === 1n ? dp : dp + (p - 1n) * mod(((dq - dp) / shared) * invert((p - 1n) / shared, rest), rest);
}

/** SP 800-56B revision 2 also refuses the ciphertexts 0, 1 and n - 1. */
function toItem(test: Test, strictRange: boolean): Item {
  const { id, where } = test;
  const record = joined(test);
  const [inputName, outputName] = [INPUTS, OUTPUTS].map((names) => names.find((key) => record.has(key)));
  if (inputName === undefined) {
    throw new InputError(
      `${where} has an answer of ACVP, but no message or ciphertext. Put prompt.json beside expectedResults.json, or join the two files.`,
    );
  }
  if (!record.has("n") && !record.has("p")) {
    throw new InputError(
      `${where} has no key, which its client is to make. Give the answers too, or internalProjection.json.`,
    );
  }
  const n = record.has("n") ? record.integer("n") : record.integer("p") * record.integer("q");
  const d = record.optional("d") ?? (record.has("dmp1") ? exponentOfHalves(record) : undefined);
  const passed = record.has("testPassed") ? record.text("testPassed").toLowerCase() : undefined;
  if (passed && passed !== "true" && passed !== "false") throw record.refusal("testPassed", "not true or false");
  if (passed === "true" && outputName === undefined) {
    throw new InputError(`${where} passes, but has no ${OUTPUTS[INPUTS.indexOf(inputName)]}. Add it.`);
  }
  const answer = passed === "false" ? "refused" : outputName === undefined ? undefined : record.answer(outputName);
  const input = record.integer(inputName);
  const inRange = strictRange ? input > 1n && input < n - 1n : isRepresentative(input, n);
  const item = privateOperationItem({ id, where, inputName, input, inRange, n, d, e: record.optional("e"), answer });
  if (item.op === "skipped") throw new InputError(`${where} has no d, nor e and an answer. Add them.`);
  return item;
}
