import { printable } from "@systole/options/text";
import type { ChosenSetting } from "@systole/runner";
import type { Exploration } from "@systole/study/explore";
import { adviceOf, remarksOf } from "../front/advice.ts";
import { columnsOf, designFlags, ladder, paceOf, searchSummary, sizeOf } from "../front/words.ts";
import { paragraphs, sections, settingsSection, wrap } from "../terminal/format.ts";

// A design is worth a row if it is this much faster than the last.
const WORTH_A_ROW = 1.5;
// Designs far beyond the budget are left to the page and the files.
const LARGEST_SHOWN = 8;
const LEAST_DESIGN_COLUMNS = 20;

export function explorationText(
  exploration: Exploration,
  file: string | undefined,
  chosen: readonly ChosenSetting[],
  columns: number,
): string {
  const { goal } = exploration;
  const advice = adviceOf(exploration, file);
  const best = new Set(ladder(exploration));
  const marked = advice[0].design;
  const rungs = exploration.designs.filter(
    (design) => design === marked || (best.has(design) && sizeOf(design) <= LARGEST_SHOWN * sizeOf(marked)),
  );
  let last = Infinity;
  const shown = rungs.filter((design) => {
    const pace = design[paceOf(exploration)];
    if (pace * WORTH_A_ROW > last && design !== marked && design !== rungs.at(-1)) return false;
    last = pace;
    return true;
  });
  const rows = [
    ["", ...columnsOf(exploration).map(([heading]) => heading), "design"],
    ...shown.map((design) => [
      design === marked ? "*" : "",
      ...columnsOf(exploration).map(([, cell]) => cell(design)),
      designFlags(design),
    ]),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((cells) => cells[i].length)));
  const table = rows.flatMap((cells) => {
    const figures = cells
      .slice(0, -1)
      .map((cell, i) => `${cell.padStart(widths[i])}  `)
      .join("");
    const design = wrap(printable(cells[cells.length - 1]), Math.max(LEAST_DESIGN_COLUMNS, columns - figures.length));
    return design.map((line, i) => `${i === 0 ? figures : " ".repeat(figures.length)}${line}\n`);
  });
  const prose = (...texts: string[]): string => paragraphs(texts.map(printable), columns);
  return [
    // A command stays on one line, so that it can be copied.
    ...advice.map(
      ({ heading, figures, commands }) =>
        `${prose(`${heading}: ${figures}`)}${commands.map((command) => `  ${printable(command)}\n`).join("")}\n`,
    ),
    ...remarksOf(exploration).map((remark) => prose(remark, "")),
    prose(`What more hardware buys in ${goal} (chip time, modelled). --csv, --html and --json have the whole front.`),
    ...table,
    prose("", searchSummary(exploration)),
    sections([settingsSection(chosen)], columns),
  ].join("");
}
