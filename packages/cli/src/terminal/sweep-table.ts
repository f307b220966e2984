import { flagOf } from "@systole/options";
import { area, chipTime, count, printable } from "@systole/options/text";
import type { Grid, SweepRow } from "@systole/study/sweep";

const LEAST_FIGURE_WIDTH = 10;

/** A table whose widths are known before its rows, so that each can be printed as it comes. */
export function sweepTable({ swept, points }: Grid): { readonly header: string; line(row: SweepRow): string } {
  const interval = points.some(({ settings }) => settings.inFlight > 1 || settings.copies > 1);
  const sized = points.some(({ settings }) => settings.tech);
  const titles = [
    "right",
    "chip multiply",
    "chip step",
    ...(interval ? ["chip interval"] : []),
    "chip operation",
    ...(sized ? ["chip area"] : []),
    "wall mul/s",
  ];
  const headings = swept.map((name) => flagOf(name).slice(2));
  const widths = headings.map((heading, i) =>
    Math.max(heading.length, ...points.map(({ labels }) => labels[i].length)),
  );
  const layOut = (number: string, labels: readonly string[], figures: readonly string[], last: string): string =>
    `${[
      number.padStart(2 * String(points.length).length + 1),
      ...labels.map((label, i) => printable(label).padEnd(widths[i])),
      ...figures.map((figure, i) => figure.padStart(Math.max(LEAST_FIGURE_WIDTH, titles[i].length))),
      last,
    ].join("  ")}\n`;
  return {
    header: layOut("", headings, titles, "chip limit"),
    line({ index, record }) {
      const [number, { labels }] = [`${index + 1}/${points.length}`, points[index]];
      if (record.status !== "complete" || !record.chip)
        return layOut(number, labels, [], `FAILED: ${printable(record.error ?? "")}`);
      const { chip, wall, checked, wrong, machine } = record;
      const figures = [
        `${checked - wrong}/${checked}`,
        ...[chip.multiplyNs, chip.stepNs, ...(interval ? [chip.intervalNs] : []), chip.operationNs].map(chipTime),
        ...(sized ? [chip.areaMm2 === undefined ? "" : area(chip.areaMm2)] : []),
        count(wall.multiplicationsPerSecond),
      ];
      const flaws = `${machine.proven ? "" : "  UNPROVEN"}${wrong > 0 ? "  WRONG" : ""}${chip.fitsDie === false ? "  LARGER THAN A RETICLE" : ""}`;
      return layOut(number, labels, figures, chip.verdict.limit + flaws);
    },
  };
}
