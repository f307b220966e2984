import { EXACT_DIGITS, parseInteger } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type Item, WORKLOAD_NAMES } from "@systole/workloads";
import { CsvError, parse } from "csv-parse/sync";
import { CODE_FENCE, type Line, MAX_RECORD_CHARS, tooLong } from "../files/text.ts";
import type { Renames } from "./columns.ts";
import { CaseLayout, fieldNamed } from "./fields.ts";
import type { Remarks } from "./remarks.ts";
import { RowReader } from "./rows.ts";
import { isRemark } from "./stanza.ts";

const OPERATION = new RegExp(`^(${WORKLOAD_NAMES.join("|")})$`, "i");
const DELIMITERS = [",", ";", "\t", "|"];

/** A spreadsheet keeps 15 digits and fills the rest with zeros. By chance, nine zeros end one number in 10⁹. */
const ZERO_FILLED = new RegExp(`^-?[1-9]\\d{${EXACT_DIGITS - 5},${EXACT_DIGITS - 2}}[1-9]0{9,}$`);

/** A Markdown table has a row of dashes under its header. */
const BLANK_OR_RULE = /^(:?-{3,}:?)?$/;

/** The two ways to make a spreadsheet keep digits as text: '123 and ="123". Verilog's 'hff is neither. */
const KEPT_AS_TEXT = /^(?:'(?!s?[ho])(.+)|="(.+)")$/i;

/** The delimiter of a line that is a header: one that names at least three of a case's fields, or op among three. */
export function headerDelimiter(line: string, renames?: Renames): string | undefined {
  const bare = line.replaceAll('"', "");
  return DELIMITERS.find((delimiter) => {
    const fields = bare.split(delimiter).map((name) => fieldNamed(name, renames));
    return fields.filter(Boolean).length >= 3 || (fields.length >= 3 && fields.includes("op"));
  });
}

/** CSV or TSV from its header on, which is at `headerLine`. */
export async function* readCsvCases(
  lines: AsyncIterable<Line>,
  name: string,
  headerLine: number,
  delimiter: string,
  remarks: Remarks,
  renames?: Renames,
): AsyncGenerator<Item> {
  const rows = new RowReader(name, "column", remarks);
  let layout: CaseLayout | undefined;
  for await (const { number, text } of joinQuotedLines(lines, name, headerLine, delimiter)) {
    const where = `${name}, line ${number}`;
    const cells = splitCells(text, delimiter, where);
    if (layout === undefined) {
      layout = new CaseLayout(cells, where, renames);
      continue;
    }
    const { names } = layout;
    const isComment = /^#(\s|$)/.test(cells[0]) && !OPERATION.test(cells[layout.indexOf("op")] ?? "");
    // Joining files repeats the header.
    if (isComment || cells.every((value) => BLANK_OR_RULE.test(value)) || cells.join() === names.join()) continue;

    const stray = cells.findIndex((value, i) => i >= names.length || (value !== "" && !names.slice(i).some(Boolean)));
    if (stray >= 0) {
      throw new InputError(
        `${where}, column ${stray + 1}: the row has more cells than the header names. Remove thousands marks, and put quotes round text that holds a ${quote(delimiter)}.`,
      );
    }
    yield* rows.read({
      layout,
      where,
      cell: (index) => cells[index],
      integer: (_, value, what) => cellInteger(value, what),
      place: (index) => `${where}, column ${index + 1}`,
    });
  }
}

function cellInteger(text: string, what: string): bigint {
  const kept = KEPT_AS_TEXT.exec(text);
  if (kept) return parseInteger(kept[1] ?? kept[2], what);
  if (ZERO_FILLED.test(text)) {
    throw new InputError(
      `${what} is ${quote(text)}, which a spreadsheet has probably rounded to ${EXACT_DIGITS} digits. Format the column as text and enter it again, or write it as 0x hex if it is exact.`,
    );
  }
  return parseInteger(text, what);
}

/** Sorting a file can move its header down, and the rows above it must not pass for a title. */
function looksLikeCase(line: string, delimiter: string): boolean {
  const cells = line.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
  const numbers = cells.filter((cell) => /^['=]?[-+]?\d/.test(cell));
  return (
    !isRemark(line) &&
    numbers.length >= (cells.some((cell) => /^(mul|pow)$/i.test(cell)) ? 3 : 0) &&
    cells.length >= 3 &&
    cells.some((cell) => OPERATION.test(cell))
  );
}

/** Rows, each numbered by its first line: a quoted cell may hold line ends. */
async function* joinQuotedLines(
  lines: AsyncIterable<Line>,
  name: string,
  first: number,
  delimiter: string,
): AsyncGenerator<Line> {
  let open: Line | undefined;
  for await (const line of lines) {
    if (line.number < first && looksLikeCase(line.text, delimiter)) {
      throw new InputError(
        `${name}, line ${line.number}: this case is above the header, which is on line ${first}. Move the header to the top.`,
      );
    }
    if (!open && (line.number < first || CODE_FENCE.test(line.text))) continue;
    const row: Line = open ? { number: open.number, text: `${open.text}\n${line.text}` } : line;
    if (row.text.length > MAX_RECORD_CHARS) throw tooLong(name, row.number);
    open = endsInQuotes(open ? `"${line.text}` : line.text, delimiter) ? row : undefined;
    if (!open) yield row;
  }
  if (open)
    throw new InputError(`${name}, line ${open.number}: a quote opens here and never closes. Close it or remove it.`);
}

/** A quote opens a cell only at its start: elsewhere, as in 5" wafer, it is text. */
function endsInQuotes(text: string, delimiter: string): boolean {
  if (!text.includes('"')) return false;
  let [inside, mayOpen] = [false, true];
  for (const character of text) {
    if (character === '"' && mayOpen) inside = !inside;
    else if (!inside) mayOpen = character === delimiter || (mayOpen && character === " ");
  }
  return inside;
}

function splitCells(row: string, delimiter: string, where: string): string[] {
  if (!row.includes('"')) return row.split(delimiter).map((cell) => cell.trim());
  try {
    // Decoded text has no \r, so the row stays one record. The parser's trimming would take a tab delimiter for padding.
    const [cells] = parse(row, { delimiter, record_delimiter: "\r", trim: delimiter !== "\t", relax_quotes: true });
    return cells.map((cell) => cell.trim());
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(
      `${where}, column ${Number(error.column ?? 0) + 1}: a quote is out of place. Put quotes round the whole cell, and double each quote inside it.`,
    );
  }
}
