import { perSecond, printable } from "@systole/options/text";
import { WALL_LIMITS } from "@systole/runner";
import { paragraphs } from "../terminal/format.ts";
import { type ScalingLine, type ScalingPoint, scalingTitle, times } from "./scaling.ts";

const BAR_COLUMNS = 24;

/** The speed-up as a bar, with dots out to the ideal and a stroke where the cores end. */
function bar({ speedUp, ideal, ceiling }: ScalingPoint, most: number): string {
  const length = (ratio = 0): number => Math.round((BAR_COLUMNS * ratio) / most);
  const cells = Array.from({ length: BAR_COLUMNS + 1 }, (_, i): string =>
    i < length(speedUp) ? "█" : i < length(ideal) ? "·" : " ",
  );
  if (length(ceiling) > 0 && length(ceiling) <= BAR_COLUMNS) cells[length(ceiling)] = "|";
  return cells.join("");
}

function table(line: ScalingLine): string {
  const most = Math.max(...line.points.flatMap(({ speedUp, ideal }) => [speedUp, ideal]));
  const rows = [
    [line.along, "wall mul/s", "speed-up", "ideal", "cores", "█ measured · ideal | cores", "limit"],
    ...line.points.map((point) => [
      String(point.size),
      perSecond(point.rate),
      ...[point.speedUp, point.ideal].map(times),
      String(point.cores ?? ""),
      bar(point, most),
      printable(point.limit ?? ""),
    ]),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((cells) => cells[i].length)));
  const pad = (cell: string, i: number): string => (i < 5 ? cell.padStart(widths[i]) : cell.padEnd(widths[i]));
  const body = rows.map((cells) => `  ${cells.map(pad).join("  ").trimEnd()}\n`).join("");
  return `\n${printable(scalingTitle(line))}\n${body}`;
}

/** A table with bars for each line, and then what their limits mean. */
export function scalingText(lines: readonly ScalingLine[], columns: number): string {
  const named = new Set(lines.flatMap(({ points }) => points.map(({ limit }) => limit)));
  const meanings = Object.entries(WALL_LIMITS).flatMap(([limit, meaning]) =>
    named.has(limit) ? `${limit}: ${meaning}.` : [],
  );
  return lines.map(table).join("") + (meanings.length > 0 ? paragraphs(["", ...meanings], columns, "  ") : "");
}
