import { area, chipTime, energy } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { scaleLog } from "d3-scale";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { type PlotPlace, plotFigure, type Surface } from "../charts/plot.ts";
import { SERIES_COLOURS } from "../charts/style.ts";
import { adviceOf, columnsOf, designFlags, ladder, paceOf } from "./words.ts";

const FIGURES = {
  stepNs: { title: "Step against area", label: "one multiplication to the next that needs it", format: chipTime },
  intervalNs: { title: "Interval against area", label: "one result to the next", format: chipTime },
  operationNs: { title: "Operation against area", label: "one whole operation", format: chipTime },
  operationIntervalNs: {
    title: "Operations' interval against area",
    label: "one whole operation's end to the next",
    format: chipTime,
  },
  energyNj: { title: "Energy against area", label: "one multiplication, estimated", format: energy },
};
const MARKERS = ["M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "M-3.5-3.5h7v7h-7z", "M0-5L5 3.5h-10z", "M0-5L5 0 0 5-5 0z"];
const MARGIN = 1.25;
const HEIGHT = 320;

export type Charted = keyof typeof FIGURES;

function axis(values: readonly number[], range: [number, number]): { at(value: number): number; ticks: number[] } {
  const positive = values.filter((value) => value > 0);
  const [low, high] = positive.length > 0 ? [Math.min(...positive) / MARGIN, Math.max(...positive) * MARGIN] : [1, 10];
  const scale = scaleLog([low, high], range).clamp(true);
  const leading = high / low > 1000 ? [1] : high / low > 6 ? [1, 3] : undefined;
  const ticks = scale
    .ticks(leading ? 20 : 5)
    .filter((tick) => leading?.includes(Number(tick.toExponential(0)[0])) ?? true);
  return { at: (value) => scale(Math.max(low, value)), ticks };
}

/**
 * Every design as a dot on log scales. Those on the front are marked by machine, and carry their index in data-design.
 * `known` lists all machines, in the order that gives them their colours on every page.
 */
export function frontChart(exploration: Exploration, figure: Charted, known: readonly string[] = []): Markup {
  const { designs, maxAreaMm2, bits, technology, op } = exploration;
  const { title, label, format } = FIGURES[figure];
  const x = axis([...designs.map(({ areaMm2 }) => areaMm2), maxAreaMm2 ?? 0], [0, 100]);
  const y = axis(
    designs.map((design) => design[figure] ?? 0),
    [100, 0],
  );
  const present = new Set(designs.map(({ settings }) => String(settings.arch)));
  const machines = [...new Set([...known, ...present])];
  const look = (machine: string): Markup => {
    const i = machines.indexOf(machine);
    return html`class="marker series-${i % SERIES_COLOURS}" d="${MARKERS[i % MARKERS.length]}"`;
  };
  const place = (design: ExploredDesign): PlotPlace => [x.at(design.areaMm2), y.at(design[figure] ?? 0)];
  const beaten = designs.filter(({ onFront }) => !onFront).map(place);
  const rungs = figure === paceOf(exploration) ? ladder(exploration).map(place) : [];
  const marker = (design: ExploredDesign, i: number): Markup => {
    const figures = columnsOf(exploration)
      .map(([heading, cell]) => `${heading} ${cell(design)}`)
      .join(", ");
    return html`<path data-design="${i}" ${look(String(design.settings.arch))}><title>${designFlags(design)}\n${figures}</title></path>`;
  };
  const [chosen] = adviceOf(exploration);
  const draw = (surface: Surface): Content => {
    const edge = maxAreaMm2 !== null && surface.x(x.at(maxAreaMm2));
    return [
      maxAreaMm2 !== null &&
        html`<line class="budget" y2="${surface.y(100)}" x1="${edge}" x2="${edge}"/><text x="${edge}" dy="-3" text-anchor="middle">${area(maxAreaMm2)}</text>`,
      surface.lines((point) => {
        const dots = beaten.map(point).map(([px, py]) => html`M${px} ${py}h0`);
        const stairs = rungs.map(point).map(([px, py], i) => (i === 0 ? html`M${px} ${py}` : html`H${px}V${py}`));
        return html`<path class="beaten" d="${dots}"/><path class="stairs" d="${stairs}"/>`;
      }),
      designs.map((design, i) => design.onFront && surface.mark(place(design), marker(design, i))),
      surface.mark(place(chosen.design), html`<circle class="chosen" r="9"/>`),
    ];
  };
  return plotFigure({
    ...{ title, draw },
    settings: `Designs for ${bits} bits${op ? ` and ${op}` : ""} in ${technology}. Circled: ${designFlags(chosen.design)}`,
    x: { name: "area, mm² (log scale)", ticks: x.ticks.map((tick) => [x.at(tick), tick.toLocaleString("en-US")]) },
    y: { name: `${label} (log scale)`, ticks: y.ticks.map((tick) => [y.at(tick), format(tick)]) },
    height: HEIGHT,
    markWidth: 14,
    legend: [
      ...machines
        .filter((name) => present.has(name))
        .map((name) => ({ label: name, mark: html`<path ${look(name)}/>` })),
      { label: "not on the front", mark: html`<path class="beaten" d="M0 0h0"/>` },
      { label: exploration.best === null ? "nearest" : "best", mark: html`<circle class="chosen" r="5"/>` },
    ],
  });
}
