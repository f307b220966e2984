import { hex, InputError } from "@systole/rns";
import { checkCase, type Item, MAX_OPERAND_BITS } from "@systole/workloads";
import { checkDecoded } from "../files/text.ts";
import { toInteger } from "../rsa/primitives.ts";
import { keysOf } from "./json-record.ts";
import { HexRecord, notRun, workloadItems } from "./published.ts";

const WORD_BYTES = 32;
const MAX_NAME_CHARS = 1024;
const PARTS = { a: "the base", b: "the exponent", m: "the modulus" } as const;

/** Call data reads as if zeros followed it for ever. */
function field(input: Buffer, start: number, length: number): bigint {
  return toInteger(Buffer.concat([input.subarray(start, start + length)], length));
}

/** One test of a precompile, as go-ethereum and the EIPs publish them. */
export function precompileItems(object: object, where: string): readonly Item[] {
  const keys = keysOf(object, where);
  const id = keys.lookUp("Name")?.value.slice(0, MAX_NAME_CHARS) ?? "";
  checkDecoded(id, `${where}: "Name"`);
  const record = new HexRecord(keys, id);
  const items = modexpItems(record) ?? workloadItems(record);
  if (items) return items;
  if (record.has("ExpectedError")) throw notRun(where, "a test of input that an Ethereum precompile refuses");
  throw notRun(where, "a test of another Ethereum precompile, or of modexp with an answer of the wrong length");
}

/** EIP-198: three lengths, then base, exponent and modulus. The file does not name its precompile, so they must fit. */
function modexpItems(record: HexRecord): Item[] | undefined {
  if (record.has("ExpectedError")) return undefined;
  const { id } = record;
  const input = record.bytes("Input");
  const [baseBytes, exponentBytes, modulusBytes] = [0, 1, 2].map((i) =>
    Number(field(input, i * WORD_BYTES, WORD_BYTES)),
  );
  const output = record.known("Expected") ? record.bytes("Expected") : undefined;
  if (output ? output.length !== modulusBytes : modulusBytes === 0) return undefined;
  const longest = Math.max(baseBytes, exponentBytes, modulusBytes);
  // Other precompiles have a hash or a coordinate where the lengths would be.
  if (modulusBytes > 0 && longest >= 2 ** 32) return undefined;
  if (modulusBytes > 0 && 8 * longest > MAX_OPERAND_BITS) {
    throw new InputError(
      `${record.place("Input")} has a part of ${longest} bytes; use at most ${MAX_OPERAND_BITS / 8}.`,
    );
  }
  const expected = output && toInteger(output);
  const start = 3 * WORD_BYTES;
  // Three words alone would be a modulus of 0. With this answer, they are a short point times 64.
  if (input.length === start && modulusBytes === 2 * WORD_BYTES && expected) return undefined;
  const m = modulusBytes === 0 ? 0n : field(input, start + baseBytes + exponentBytes, modulusBytes);
  if (m === 0n) {
    const note = `EIP-198 gives 0 for a modulus of 0${expected ? `, but the case expects ${hex(expected)}` : ""}`;
    return [{ op: "settled", id, ok: !expected, note }];
  }
  const [a, b] = [field(input, start, baseBytes), field(input, start + baseBytes, exponentBytes)];
  return [checkCase({ op: "pow", id, a, b, m, expected }, (part) => `${record.place("Input")}: ${PARTS[part]}`)];
}
