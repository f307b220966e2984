import { ARCH_NAMES, architectureOf } from "@systole/machines";
import { area, chipTime, count } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { type Content, html } from "@systole/views/charts";
import { ladder, operationTime, sizeOf } from "@systole/views/front";
import { label, svgFile } from "./svg.ts";

const [WIDTH, HEIGHT] = [760, 330];
const PLOT = { left: 70, right: 740, top: 44, bottom: 280 };
const COLOURS = ["#0072b2", "#e69f00", "#009e73"];

interface Axis {
  readonly ticks: readonly number[];
  at(value: number): number;
}

function logAxis(values: readonly number[], from: number, to: number): Axis {
  const [low, high] = [Math.log10(Math.min(...values)) - 0.15, Math.log10(Math.max(...values)) + 0.15];
  return {
    ticks: Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, i) => 10 ** (Math.ceil(low) + i)),
    at: (value) => Math.round(10 * (from + ((to - from) * (Math.log10(value) - low)) / (high - low))) / 10,
  };
}

/** The fastest design at each area, and the one that the budget buys. */
export function answerChart(exploration: Exploration): string {
  const { designs, best, maxAreaMm2, bits, technology } = exploration;
  if (best === null || maxAreaMm2 === null) throw new Error("The search needs a budget that some design meets.");
  const [rungs, chosen] = [ladder(exploration), designs[best]];
  const x = logAxis(rungs.map(sizeOf), PLOT.left, PLOT.right);
  const y = logAxis(
    rungs.map(({ operationNs }) => operationNs),
    PLOT.bottom,
    PLOT.top,
  );
  const kindOf = ({ settings }: ExploredDesign): string => String(settings.arch);
  const kinds = [...new Set(rungs.map(kindOf))];
  const dot = (cx: number, cy: number, kind: string): Content =>
    html`<circle cx="${cx}" cy="${cy}" r="4" fill="${COLOURS[(ARCH_NAMES as readonly string[]).indexOf(kind)]}"/>\n`;
  const stairs = rungs.map(
    (design, i) => `${i === 0 ? "M" : "H"}${x.at(sizeOf(design))}${i === 0 ? "," : "V"}${y.at(design.operationNs)}`,
  );
  const [bestX, bestY, budgetX] = [x.at(sizeOf(chosen)), y.at(chosen.operationNs), x.at(maxAreaMm2)];
  const title = `The fastest ${bits}-bit multiplier for each area, of ${count(designs.length)} designs in ${technology}`;
  return svgFile(title, WIDTH, HEIGHT, [
    label(20, 26, title, "start", "title"),
    x.ticks.map((tick) => [
      html`<path class="grid" d="M${x.at(tick)},${PLOT.top}V${PLOT.bottom}"/>`,
      label(x.at(tick), PLOT.bottom + 16, area(tick), "middle", "small"),
    ]),
    y.ticks.map((tick) => [
      html`<path class="grid" d="M${PLOT.left},${y.at(tick)}H${PLOT.right}"/>`,
      label(PLOT.left - 6, y.at(tick) + 4, chipTime(tick), "end", "small"),
    ]),
    label(
      (PLOT.left + PLOT.right) / 2,
      HEIGHT - 12,
      "Area across, and the time of one exponentiation up. Both are modelled.",
      "middle",
      "small",
    ),
    html`<path d="${stairs.join("")}" fill="none" stroke="#9ba6b2"/>\n`,
    html`<path d="M${budgetX},${PLOT.top}V${PLOT.bottom}" stroke="#1c2128" stroke-dasharray="5 4"/>\n`,
    label(budgetX - 6, PLOT.top + 14, `budget: ${area(maxAreaMm2)}`, "end"),
    rungs.map((design) => dot(x.at(sizeOf(design)), y.at(design.operationNs), kindOf(design))),
    html`<circle cx="${bestX}" cy="${bestY}" r="9" fill="none" stroke="#1c2128" stroke-width="2"/>\n`,
    label(
      budgetX - 8,
      bestY + 28,
      `best: ${kindOf(chosen)}, ${area(sizeOf(chosen))}, ${operationTime(exploration, chosen.operationNs)}`,
      "end",
      "title",
    ),
    kinds.map((kind, i) => [
      dot(budgetX + 16, PLOT.top + 12 + 18 * i, kind),
      label(budgetX + 26, PLOT.top + 16 + 18 * i, `${kind}: ${architectureOf(kind).summary}`, "start", "small"),
    ]),
  ]);
}
