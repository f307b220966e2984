import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { isMap, isNode, isPair, LineCounter, parseDocument, type Scalar, visit } from "yaml";
import { readSmallFile, readSmallFileSync, sourceName } from "../files/file.ts";
import { CODE_FENCE, checkDecoded, decodeText } from "../files/text.ts";
import { PLACES } from "./places.ts";

const KIND = "a YAML or JSON document";

/**
 * Reads a YAML or JSON file into plain values. A number that a double cannot hold exactly comes back as a string,
 * for `parseInteger`. A file of comments alone is an empty mapping.
 */
export async function readDocument(path: string): Promise<unknown> {
  return documentOf(await readSmallFile(path, KIND), sourceName(path));
}

/** For a function that cannot wait. It reads only a plain file, since a pipe could keep it waiting for ever. */
export function readDocumentSync(path: string): unknown {
  return documentOf(readSmallFileSync(path, KIND), sourceName(path));
}

function documentOf(bytes: Buffer, name: string): unknown {
  const text = decodeText(bytes, name);
  if (text.trim() === "") throw new InputError(`${name} is empty. Check that it was saved in full.`);

  const lineCounter = new LineCounter();
  const place = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${name}, line ${line}, column ${col}`;
  };
  const malformed = (where: string, cause: string): InputError =>
    new InputError(
      `${where}: ${printable(cause.slice(0, 200))}. Correct the file so that it is one YAML or JSON document.`,
    );

  try {
    const document = parseDocument(tidy(text), {
      intAsBigInt: true,
      lineCounter,
      prettyErrors: false,
      stringKeys: true,
    });
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) {
      throw malformed(
        place(fault.pos[0]),
        fault.code === "MULTIPLE_DOCS" ? "a second document starts here" : fault.message,
      );
    }
    visit(document, {
      Scalar(_, node, path) {
        if (typeof node.value === "string") checkDecoded(node.value, `${place(node.range?.[0] ?? 0)}: this text`);
        const pair = path.at(-1);
        const isModulus = isPair(pair) && String(pair.key).toLowerCase() === "mod";
        // The leading zero that suggests hex must reach the warning about it.
        node.value = isModulus && /^0\d+$/.test(node.source ?? "") ? node.source : exactValue(node);
      },
    });
    const plain: unknown = document.toJS() ?? {};
    if (typeof plain === "object" && plain !== null) {
      PLACES.set(plain, (path) => {
        const nodes = path.map((key, depth) => {
          const parent = document.getIn(path.slice(0, depth), true);
          return isMap(parent)
            ? parent.items.find((pair) => String(pair.key) === key)?.key
            : document.getIn(path.slice(0, depth + 1), true);
        });
        return place([document.contents, ...nodes].findLast(isNode)?.range?.[0] ?? 0);
      });
    }
    return plain;
  } catch (error) {
    // The library throws for an alias that is unknown or expands without bound, and overflows on deep nesting.
    throw error instanceof InputError ? error : malformed(name, (error as Error).message);
  }
}

/** Blanks what copying from a page or a JSONC file leaves behind, and keeps every position. */
function tidy(text: string): string {
  return text
    .replaceAll("\u00a0", " ")
    .split("\n")
    .map((line) => (CODE_FENCE.test(line) || /^\s*\/\//.test(line) ? "" : line))
    .join("\n");
}

function exactValue({ value, source }: Scalar): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return source;
  return value;
}
