import { Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { readChunks, sourceName } from "../files/file.ts";
import { decodeChunks } from "../files/text.ts";

const OPENERS = [TokenType.LEFT_BRACE, TokenType.LEFT_BRACKET];
const CLOSERS = [TokenType.RIGHT_BRACE, TokenType.RIGHT_BRACKET];
// No record nests this deeply, and printing a value that does would overflow the stack.
const MAX_DEPTH = 64;

/**
 * The records in a JSON file: one, an array, or one after another. Their `results` come back
 * empty, because those can be longer than any string.
 */
export function readRecords(path: string): Promise<unknown[]> {
  return parseRecords(readChunks(path), sourceName(path));
}

/** As `readRecords`, from any stream. `name` is what an error calls it. */
export async function parseRecords(chunks: AsyncIterable<Uint8Array>, name: string): Promise<unknown[]> {
  const documents: unknown[] = [];
  const [tokenizer, parser] = [new Tokenizer(), new TokenParser({ paths: ["$"], separator: "" })];
  let [depth, skippedDepth] = [0, 0];
  let lastString: unknown;
  parser.onValue = ({ value }) => documents.push(value);
  tokenizer.onToken = (parsed) => {
    const { token, value } = parsed;
    if (OPENERS.includes(token) && ++depth > MAX_DEPTH) throw new Error("it nests too deeply");
    if (CLOSERS.includes(token) && depth-- === skippedDepth) skippedDepth = 0;
    if (skippedDepth > 0) return;
    parser.write(parsed);
    if (token === TokenType.LEFT_BRACKET && lastString === "results") skippedDepth = depth;
    if (token !== TokenType.COLON) lastString = value;
  };
  const remedy = "Give a file that --json wrote";
  try {
    for await (const chunk of decodeChunks(chunks, name)) tokenizer.write(chunk);
    if (depth > 0) throw new InputError(`${name} ends in the middle of a record. Check that it was saved in full.`);
    tokenizer.end();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = printable((error as Error).message.replace(/ in state .*/s, "").slice(0, 100));
    throw new InputError(`${name} is not JSON (${cause}). ${remedy}.`);
  }
  const records = documents.flat();
  if (records.length === 0) throw new InputError(`${name} holds no record. ${remedy}.`);
  return records;
}
