import { area, chipTime, count, energy } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { scaleLog } from "d3-scale";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { type PlotPlace, plotFigure, type Surface } from "../charts/plot.ts";
import { SERIES_COLOURS } from "../charts/style.ts";
import { columnsOf, designFlags, operationName, paceOf, sizeOf } from "./words.ts";

const MARKERS = ["M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "M-3.5-3.5h7v7h-7z", "M0-5L5 3.5h-10z", "M0-5L5 0 0 5-5 0z"];
const MARGIN = 1.25;
const HEIGHT = 320;

/** A figure that a chart can have on either axis. Less is better in each. */
export interface FrontAxis {
  readonly key: string;
  readonly name: string;
  readonly label: string;
  of(design: ExploredDesign): number;
  format(value: number): string;
  readonly budget?: number | null;
}

export function frontAxes(exploration: Exploration): FrontAxis[] {
  const { onDevice, maxAreaMm2, maxPins, maxChips } = exploration;
  const operation = operationName(exploration);
  const figure = (
    key: "operationNs" | "operationIntervalNs" | "stepNs" | "energyNj" | "pins",
    name: string,
    label: string,
    format: FrontAxis["format"],
  ): FrontAxis => ({ key, name, label, format, of: (design) => design[key] ?? 0 });
  const size = onDevice
    ? {
        name: "size",
        label: "what fits of the scarcest resource",
        format: (share: number) => `${share}%`,
        budget: 100 * maxChips,
      }
    : { name: "area", label: "area", format: area, budget: maxAreaMm2 };
  return [
    { key: "size", of: sizeOf, ...size },
    figure("operationNs", "operation", `one whole ${operation}`, chipTime),
    figure("operationIntervalNs", "interval", `one ${operation}'s end to the next`, chipTime),
    figure("stepNs", "step", "one multiplication to the next that needs it", chipTime),
    ...(onDevice ? [] : [figure("energyNj", "energy", "one multiplication, estimated", energy)]),
    { ...figure("pins", "pins", "data pins on a block", count), budget: maxPins },
  ];
}

/** The keys of the axes that a page starts with. */
export function firstAxes(exploration: Exploration): [x: string, y: string] {
  return ["size", paceOf(exploration)];
}

/** The designs that no other beats in these two figures, by rising x. Of equals, one that was run stands for all. */
export function frontOf(designs: readonly ExploredDesign[], x: FrontAxis, y: FrontAxis): ExploredDesign[] {
  const front: ExploredDesign[] = [];
  const inOrder = designs.toSorted((a, b) => x.of(a) - x.of(b) || y.of(a) - y.of(b) || b.checked - a.checked);
  for (const design of inOrder)
    if (front.length === 0 || y.of(design) < y.of(front[front.length - 1])) front.push(design);
  return front;
}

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
 * Every design as a dot on log scales. Those on the front of these two axes are marked by machine, and carry their
 * index in data-design. `known` lists all machines, in the order that gives them their colours on every page.
 */
export function frontChart(
  exploration: Exploration,
  across: FrontAxis,
  up: FrontAxis,
  known: readonly string[] = [],
): Markup {
  const { designs, bits, technology, op, best, nearest } = exploration;
  const { budget = null } = across;
  const x = axis([...designs.map(across.of), budget ?? 0], [0, 100]);
  const y = axis(designs.map(up.of), [100, 0]);
  const present = new Set(designs.map(({ settings }) => String(settings.arch)));
  const machines = [...new Set([...known, ...present])];
  const look = (machine: string): Markup => {
    const i = machines.indexOf(machine);
    return html`class="marker series-${i % SERIES_COLOURS}" d="${MARKERS[i % MARKERS.length]}"`;
  };
  const place = (design: ExploredDesign): PlotPlace => [x.at(across.of(design)), y.at(up.of(design))];
  const front = frontOf(designs, across, up);
  // A page holds a chart for each pair of axes, so dots that cover each other are drawn once.
  const rounded = designs.map(
    (design): PlotPlace => [Math.round(2 * place(design)[0]) / 2, Math.round(place(design)[1])],
  );
  const beaten = [...new Map(rounded.map((dot) => [dot.join(), dot])).values()];
  const marker = (design: ExploredDesign): Markup => {
    const figures = columnsOf(exploration)
      .map(([heading, cell]) => `${heading} ${cell(design)}`)
      .join(", ");
    return html`<path data-design="${designs.indexOf(design)}" ${look(String(design.settings.arch))}><title>${designFlags(design)}\n${figures}</title></path>`;
  };
  const chosen = designs[best ?? nearest ?? 0];
  const draw = (surface: Surface): Content => {
    const edge = budget !== null && surface.x(x.at(budget));
    return [
      budget !== null &&
        html`<line class="budget" y2="${surface.y(100)}" x1="${edge}" x2="${edge}"/><text x="${edge}" dy="-3" text-anchor="middle">${across.format(budget)}</text>`,
      surface.lines((point) => {
        const dots = beaten.map(point).map(([px, py]) => html`M${px} ${py}h0`);
        const stairs = front
          .map(place)
          .map(point)
          .map(([px, py], i) => (i === 0 ? html`M${px} ${py}` : html`H${px}V${py}`));
        return html`<path class="beaten" d="${dots}"/><path class="stairs" d="${stairs}"/>`;
      }),
      front.map((design) => surface.mark(place(design), marker(design))),
      surface.mark(place(chosen), html`<circle class="chosen" r="9"/>`),
    ];
  };
  return plotFigure({
    title: `${up.name[0].toUpperCase()}${up.name.slice(1)} against ${across.name}`,
    draw,
    settings: `Designs for ${bits} bits${op ? ` and ${op}` : ""} in ${technology}. Circled: ${designFlags(chosen)}`,
    x: { name: `${across.label} (log scale)`, ticks: x.ticks.map((tick) => [x.at(tick), across.format(tick)]) },
    y: { name: `${up.label} (log scale)`, ticks: y.ticks.map((tick) => [y.at(tick), up.format(tick)]) },
    height: HEIGHT,
    markWidth: 14,
    legend: [
      ...machines
        .filter((name) => present.has(name))
        .map((name) => ({ label: name, mark: html`<path ${look(name)}/>` })),
      { label: "beaten in these two", mark: html`<path class="beaten" d="M0 0h0"/>` },
      { label: best === null ? "nearest" : "best", mark: html`<circle class="chosen" r="5"/>` },
    ],
  });
}
