import { flagOf } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { VERSION } from "@systole/runner";
import { differences, type PointSettings, pointSettings } from "./point-settings.ts";
import { type SavedRow, type SavedSweep, VERSION_COLUMN } from "./saved-csv.ts";
import type { SweepPoint } from "./sweep.ts";

const keyOf = (settings: PointSettings): string => JSON.stringify(Object.entries(settings).sort());

/** Says how a row differs from the point that is most like it. */
function contrast(row: PointSettings, points: readonly PointSettings[]): string {
  const nearest = points.reduce((best, point) =>
    differences(row, point).length < differences(row, best).length ? point : best,
  );
  const [name] = differences(row, nearest);
  if (name === undefined) return "is there more often than this sweep repeats it";
  const shown = (value: unknown): string => (value === undefined ? "the default" : quote(String(value)));
  return `has ${shown(row[name])} for ${flagOf(name).replace(/[^\w-]/g, "")}, where this sweep has ${shown(nearest[name])}`;
}

/**
 * The rows that need not run again, by their point's place in this sweep. A failed point runs again. Every row
 * must be one of the points, so that no file mixes two studies; a longer list than before is fine.
 */
export function finishedRows(saved: SavedSweep, points: readonly SweepPoint[], name: string): Map<number, SavedRow> {
  const refusal = (why: string): InputError =>
    new InputError(`Cannot resume ${name}: ${why}. Repeat the command that wrote it, or give --csv another file.`);
  if (saved.delimiter !== ",") throw refusal("another program has saved it in its own way");
  const wanted = points.map(pointSettings);
  const places = new Map<string, number[]>();
  for (const [index, settings] of wanted.entries()) {
    if (!places.get(keyOf(settings))?.push(index)) places.set(keyOf(settings), [index]);
  }
  const finished = new Map<number, SavedRow>();
  for (const [i, row] of saved.rows.entries()) {
    if (!row.settings || row.cells[VERSION_COLUMN] !== VERSION) throw refusal("another version of Systole wrote it");
    const index = places.get(keyOf(row.settings))?.shift();
    if (index === undefined)
      throw refusal(`it is from other settings; its row ${i + 1} ${contrast(row.settings, wanted)}`);
    if (row.cells.status === "complete") finished.set(index, row);
  }
  return finished;
}
