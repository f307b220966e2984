import { isMapping } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { CsvError, parse } from "csv-parse/sync";
import type { PointSettings } from "./point-settings.ts";

/** The columns that say which sweep a row belongs to. */
export const POINTS_COLUMN = "sweep_points";
export const VERSION_COLUMN = "systole_version";
export const SETTINGS_COLUMN = "point_settings";
/** The last column shows that the row was written whole. In a file without it, the settings come last and do that. */
export const END_COLUMN = "row_end";
export const ROW_END = "1";

export interface SavedRow {
  /** By heading. */
  readonly cells: Readonly<Record<string, string>>;
  /** Undefined in a file from before they were kept. */
  readonly settings: PointSettings | undefined;
}

export interface SavedSweep {
  readonly delimiter: string;
  readonly rows: readonly SavedRow[];
  /** How many points the sweep had, if the file says. */
  readonly points: number | undefined;
}

/** Room for the header, and a title above it. */
const HEADER_WITHIN = 4096;
const STATUSES = ["complete", "failed"];

/** The first line that has the cells "point" and "status", in any case and order. */
function findHeader(text: string): { offset: number; delimiter: string } | undefined {
  for (const { 0: line, index: offset } of text.slice(0, HEADER_WITHIN).matchAll(/.+/g)) {
    const delimiter = [",", ";", "\t"].find((by) => {
      const cells = line.toLowerCase().replace(/[" ]/g, "").split(by);
      return cells.includes("point") && cells.includes("status");
    });
    if (delimiter) return { offset, delimiter };
  }
  return undefined;
}

export function isSweepCsv(start: string): boolean {
  return findHeader(start) !== undefined;
}

function settingsIn(cell: string): PointSettings | undefined {
  try {
    const value: unknown = JSON.parse(cell);
    return isMapping(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined for text that is no sweep's CSV. A last row that a kill cut short is dropped. */
export function parseSweepCsv(text: string, name: string): SavedSweep | undefined {
  const header = findHeader(text);
  if (!header) return undefined;
  const { offset, delimiter } = header;
  const records: string[][] = [];
  try {
    const keep = (record: string[]): null => {
      if (record.some((cell) => cell.trim() !== "") && !record[0].startsWith("```"))
        records.push(record.map((cell) => cell.trim()));
      return null;
    };
    parse(text.slice(offset), { delimiter, relax_column_count: true, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code !== "CSV_QUOTE_NOT_CLOSED")
      throw new InputError(`${name}, line ${error.lines}: a quote is out of place. Give the file as sweep wrote it.`);
  }
  const [written = [], ...lines] = records;
  const headings = written.map((heading) => heading.toLowerCase());
  const rows = lines.flatMap((line, i): SavedRow[] => {
    // Joining files repeats the header.
    if (line.join() === written.join()) return [];
    const cells = Object.fromEntries(headings.map((heading, column) => [heading, line[column]]));
    const settings = settingsIn(cells[SETTINGS_COLUMN] ?? "");
    const ended = !headings.includes(END_COLUMN) || cells[END_COLUMN] === ROW_END;
    const whole = ended && line.length === headings.length && (settings || !headings.includes(SETTINGS_COLUMN));
    const status = cells.status?.toLowerCase();
    if (whole && STATUSES.includes(status)) return [{ cells: { ...cells, status }, settings }];
    if (whole)
      throw new InputError(`${name}, row ${i + 1}: its status is ${quote(status)}. Write ${STATUSES.join(" or ")}.`);
    if (i === lines.length - 1 && !text.endsWith("\n")) return [];
    throw new InputError(`${name}, row ${i + 1}: its cells do not fit the header. Give the file as sweep wrote it.`);
  });
  return { delimiter, rows, points: Number(rows.at(-1)?.cells[POINTS_COLUMN]) || undefined };
}
