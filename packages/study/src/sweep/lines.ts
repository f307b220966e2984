import { cellOf, headingOf, VERSION } from "@systole/runner";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { sweepCsv } from "./csv.ts";
import type { Grid } from "./grid.ts";
import { pointSettings } from "./point-settings.ts";
import { END_COLUMN, POINTS_COLUMN, ROW_END, type SavedRow, SETTINGS_COLUMN, VERSION_COLUMN } from "./saved-csv.ts";
import type { SweepRow } from "./sweep.ts";

export interface SweepLines {
  readonly header: string;
  line(row: SweepRow): string;
  /** A row of an earlier file, under this sweep's header and at its place in this sweep. */
  savedLine(index: number, row: SavedRow): string;
}

/** The lines of a sweep's CSV file: each point's figures, and what a later run needs to resume it. */
export function sweepLines({ swept, points }: Grid): SweepLines {
  const figures = sweepCsv(swept);
  const own = figures.header.trimEnd().split(",");
  // Released files end with these three, so the columns that came later follow them.
  const at = own.indexOf("caveat") + 1;
  const placed = (cells: readonly unknown[], resuming: readonly unknown[], end: string): string =>
    stringify([[...cells.slice(0, at), ...resuming, ...cells.slice(at), end]]);
  const line = (index: number, cells: readonly unknown[]): string =>
    placed(cells, [points.length, VERSION, JSON.stringify(pointSettings(points[index]))], ROW_END);
  return {
    header: placed(own, [POINTS_COLUMN, VERSION_COLUMN, SETTINGS_COLUMN], END_COLUMN),
    line: (row) => line(row.index, parse(figures.line(row))[0]),
    savedLine(index, { cells }) {
      // An option that is swept only now had no column then.
      const added = Object.fromEntries(
        swept.map((name) => [headingOf(name), String(cellOf(name, points[index]) ?? "")]),
      );
      const all: Readonly<Record<string, string>> = { ...added, ...cells, point: String(index + 1) };
      return line(
        index,
        own.map((heading) => all[heading]),
      );
    },
  };
}
