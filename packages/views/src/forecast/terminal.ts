import type { ChosenSetting } from "@systole/runner";
import type { Forecast } from "@systole/study/forecast";
import { paragraphs, sections, settingsSection } from "../terminal/format.ts";
import { CAVEAT, conclusion, FIRST_TEXT_COLUMN, notes, type RateTable, rateTables, setting } from "./words.ts";

function layOut({ title, headings, rows }: RateTable): string[] {
  const widths = headings.map((_, i) => Math.max(...[headings, ...rows].map((cells) => cells[i].length)));
  const pad = (cell: string, i: number): string =>
    i < FIRST_TEXT_COLUMN ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return [title, ...[headings, ...rows].map((cells) => `  ${cells.map(pad).join("  ").trimEnd()}`), ""];
}

export function forecastText(forecast: Forecast, chosen: readonly ChosenSetting[], columns: number): string {
  return [
    paragraphs([conclusion(forecast), "", setting(forecast)], columns),
    sections([settingsSection(chosen)], columns),
    ...["", ...rateTables(forecast).flatMap(layOut)].map((line) => `${line}\n`),
    paragraphs([...notes(forecast), "", CAVEAT], columns),
  ].join("");
}
