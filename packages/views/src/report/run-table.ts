import { area, chipTime, perSecond, wallTime } from "@systole/options/text";
import { type TimeName, timesKey } from "../charts/chip-figures.ts";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { type Factor, labelOf } from "./factors.ts";
import { type Column, table } from "./page.ts";
import type { Plotted } from "./plotted.ts";
import type { SavedRun } from "./saved-run.ts";

/** What a record and a CSV row both give. */
export interface RunFigures extends Pick<Plotted, "chip" | "wall"> {
  readonly blocks: Content;
  readonly operationNs: number | undefined;
  readonly limit: string | undefined;
  readonly runSeconds: number;
}

export interface RunRow {
  readonly run: SavedRun;
  readonly number: Content;
  readonly outcome: Content;
  /** Missing if the point failed before it had any. */
  readonly figures: RunFigures | undefined;
}

interface FigureColumn extends Column {
  readonly time?: TimeName;
  cell(figures: RunFigures): Content;
  /** It is left out unless this holds for some run. */
  wanted?(figures: RunFigures): boolean;
}

function timeColumn(time: TimeName, ns: (figures: RunFigures) => number | undefined): FigureColumn {
  const cell = (figures: RunFigures): Content => {
    const value = ns(figures);
    return value !== undefined && chipTime(value);
  };
  return { heading: time, time, clock: "chip", cell };
}

const COLUMNS: readonly FigureColumn[] = [
  { heading: "blocks", cell: ({ blocks }) => blocks },
  {
    heading: "area",
    cell: ({ chip }) => chip.areaMm2 !== undefined && area(chip.areaMm2),
    wanted: ({ chip }) => chip.areaMm2 !== undefined,
  },
  timeColumn("multiplication", ({ chip }) => chip.multiplyNs),
  timeColumn("step", ({ chip }) => chip.stepNs),
  {
    ...timeColumn("interval", ({ chip }) => chip.intervalNs ?? chip.stepNs),
    wanted: ({ chip }) => (chip.inFlight ?? 1) > 1,
  },
  timeColumn("operation", ({ operationNs }) => operationNs),
  { heading: "limit", clock: "chip", text: true, cell: ({ limit }) => limit },
  { heading: "run", clock: "wall", cell: ({ runSeconds }) => wallTime(runSeconds) },
  { heading: "mult./s", clock: "wall", cell: ({ wall }) => perSecond(wall.multiplicationsPerSecond) },
];

// What a window of 1200 pixels has left for the settings and for the columns that not every table has, in letters.
const ROOM = 40;
const FIGURE_LETTERS = 10;

/** A column for each factor, or one for them all where those would push the figures out of sight. */
function settingColumns(
  runs: readonly SavedRun[],
  factors: readonly Factor[],
  room: number,
): readonly Pick<Factor, "heading" | "value">[] {
  const width = ({ heading, value }: Factor): number =>
    [heading, ...runs.map(value)]
      .flatMap((text) => text.split(" "))
      .reduce((most, word) => Math.max(most, word.length), 0) + 2;
  if (factors.length < 2 || factors.reduce((sum, factor) => sum + width(factor), 0) <= room) return factors;
  return [{ heading: "settings", value: (run) => labelOf(run, factors) }];
}

/** A row for each run: the settings in which they differ, then what came of them. */
export function runTable(rows: readonly RunRow[], factors: readonly Factor[]): Markup {
  const shown = COLUMNS.filter(({ wanted }) => !wanted || rows.some(({ figures }) => figures && wanted(figures)));
  const room = ROOM - FIGURE_LETTERS * shown.filter(({ wanted }) => wanted).length;
  const settings = settingColumns(
    rows.map(({ run }) => run),
    factors,
    room,
  );
  const named = [...settings.map(({ heading }) => heading), "results"].map((heading) => ({ heading, text: true }));
  const cells = rows.map(({ run, number, outcome, figures }) => [
    ...[number, ...settings.map(({ value }) => value(run)), outcome],
    ...(figures ? shown.map(({ cell }) => cell(figures)) : []),
  ]);
  return html`<section><h2>Runs</h2>${table([{ heading: "run" }, ...named, ...shown], cells)}${timesKey(shown.flatMap(({ time }) => time ?? []))}</section>`;
}
