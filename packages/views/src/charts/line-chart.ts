import { scaleLinear, scaleLog } from "d3-scale";
import { html, type Markup } from "./markup.ts";
import { type Plot, type PlotAxis, type PlotPlace, plotDrawing, plotFigure, type Surface } from "./plot.ts";
import { type Saveable, standalone } from "./saved.ts";
import { SERIES_COLOURS } from "./style.ts";

export interface Axis {
  /** With its unit, unless `format` adds one. */
  readonly label: string;
  readonly format?: ((value: number) => string) | undefined;
  /** Ignored unless every value is positive. */
  readonly log?: boolean | undefined;
  /** Values that the axis must span too, so that several charts can share a scale. */
  readonly spans?: readonly number[] | undefined;
}

export interface Series {
  readonly label: string;
  readonly points: readonly (readonly [x: number, y: number])[];
  /** Picks its colour, dashes and marker, so that it can keep them from chart to chart. By default, its index. */
  readonly look?: number | undefined;
  /** A line to compare the others with. It is dashed, and has no markers. */
  readonly guide?: boolean | undefined;
  /** Words to show beside its points, by their x. */
  readonly notes?: ReadonlyMap<number, string | undefined> | undefined;
}

export interface LineChartOptions extends Saveable {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Of the plot, in pixels. The width is that of the container. */
  readonly height?: number | undefined;
}

/** For an axis of rates, whose ticks would not fit in full. */
export const compact: (value: number) => string = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 3,
}).format;

// A line with more points than this is a signal, not a set of experiments, and gets no markers.
const MARKED_POINTS = 40;
const NOTED_POINTS = 8;
const LEAST_TICK_GAP_PERCENT = 14;
// A decade with less room than this gets no ticks inside it.
const DECADE_PIXELS = 60;
const MARKERS = [
  "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  "M-4-4h8v8h-8z",
  "M0-5.5L5.5 4h-11z",
  "M0-5.5L5.5 0 0 5.5-5.5 0z",
  "M0 5.5L5.5-4h-11z",
  "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
  "M5.5 0L-4 5.5v-11z",
];

interface Scale {
  /** From 0 to 100. */
  percent(value: number): number;
  readonly ticks: readonly number[];
}

function spaced(ticks: readonly number[], percent: Scale["percent"]): number[] {
  const kept: number[] = [];
  for (const tick of ticks) {
    if (kept.length === 0 || Math.abs(percent(tick) - percent(kept[kept.length - 1])) >= LEAST_TICK_GAP_PERCENT)
      kept.push(tick);
  }
  return kept;
}

function xScale(sorted: readonly number[], log: boolean): Scale {
  const scale = (log ? scaleLog() : scaleLinear()).domain([sorted[0] ?? 0, sorted.at(-1) ?? 1]).range([0, 100]);
  return { percent: scale, ticks: spaced(sorted.length <= MARKED_POINTS ? sorted : scale.ticks(5), scale) };
}

function yScale(sorted: readonly number[], log: boolean, height: number): Scale {
  const [low, high] = [sorted[0] ?? 0, sorted.at(-1) ?? 1];
  if (!log) {
    const scale = scaleLinear([Math.min(0, low), high || 1], [100, 0]).nice(5);
    return { percent: scale, ticks: scale.ticks(5) };
  }
  const [first, last] = [Math.floor(Math.log10(low)), Math.floor(Math.log10(high)) + 1];
  const rungs = Array.from({ length: last - first + 1 }, (_, i) => 10 ** (first + i)).flatMap((decade) =>
    (last - first > height / DECADE_PIXELS ? [1] : [1, 2, 5]).map((factor) => factor * decade),
  );
  const ends = [rungs.findLast((rung) => rung <= low) ?? low, rungs.find((rung) => rung > high) ?? high];
  return { percent: scaleLog(ends, [100, 0]), ticks: rungs.filter((rung) => rung >= ends[0] && rung <= ends[1]) };
}

function lookOf(i: number): { readonly colour: string; readonly line: string; readonly marker: string } {
  const round = Math.floor(i / SERIES_COLOURS);
  return {
    colour: `series-${i % SERIES_COLOURS}`,
    line: `line dash-${round % 3}`,
    marker: MARKERS[(i + round) % MARKERS.length],
  };
}

/** Neighbours take turns below and above the line, and those at the ends stay within the plot. */
function noteAt(surface: Surface, place: PlotPlace, index: number, note: string): Markup {
  const anchor = place[0] < 10 ? "start" : place[0] > 90 ? "end" : "middle";
  const below = index % 2 === 0 && place[1] < 90;
  return surface.mark(place, html`<text class="label" y="${below ? 20 : -11}" text-anchor="${anchor}">${note}</text>`);
}

function linePlot({ title, settings, x, y, series: given, height = 230 }: LineChartOptions): Plot {
  const series = given.map(({ label, points, look, guide, notes }, i) => ({
    ...{ label, notes },
    points: points.filter((point) => point.every(Number.isFinite)).sort((a, b) => a[0] - b[0]),
    ...lookOf(look ?? i),
    ...(guide && { line: `line dash-${2 - (i % 2)}`, marker: "" }),
  }));
  const [xs, ys] = [x, y].map(({ spans = [] }, i) =>
    [...new Set([...spans, ...series.flatMap(({ points }) => points.map((point) => point[i]))])].sort((a, b) => a - b),
  );
  const [logX, logY] = [x.log === true && xs[0] > 0, y.log === true && ys[0] > 0];
  const [across, up] = [xScale(xs, logX), yScale(ys, logY, height)];
  const plain = (value: number): string => Number(value.toPrecision(6)).toLocaleString("en-US");
  const [formatX, formatY] = [x.format ?? plain, y.format ?? plain];
  const place = ([px, py]: PlotPlace): PlotPlace => [across.percent(px), up.percent(py)];
  const draw = (surface: Surface): Markup[] =>
    series.map(({ label, points, notes, colour, line, marker }) => {
      const markers = (marker && points.length <= MARKED_POINTS ? points : []).map(([px, py]) =>
        surface.mark(
          place([px, py]),
          html`<path class="marker" d="${marker}"><title>${label && `${label}; `}${x.label} ${formatX(px)}: ${formatY(py)}</title></path>`,
        ),
      );
      const joined = surface.lines((point) => {
        const corners = points.map((values) => point(place(values)));
        return html`<polyline class="${line}" points="${corners.map(([px, py]) => html`${px},${py} `)}"/>`;
      });
      const words = points.flatMap((point, i) => {
        const note = notes?.get(point[0]);
        // In a crowd, a note stands for the points after it too.
        const repeated = points.length > NOTED_POINTS && note === notes?.get(points[i - 1]?.[0]);
        return note && !repeated ? noteAt(surface, place(point), i, note) : [];
      });
      return html`<g class="${colour}">${joined}${markers}${words}</g>`;
    });
  const legend = series
    .filter(({ label }) => label)
    .map(({ label, colour, line, marker }) => ({
      label,
      mark: html`<g class="${colour}"><path class="${line}" d="M-14 0h28"/><path class="marker" d="${marker}"/></g>`,
    }));
  const axis = ({ label }: Axis, log: boolean, { ticks, percent }: Scale, format: typeof plain): PlotAxis => ({
    name: log ? `${label} (log scale)` : label,
    ticks: ticks.map((tick) => [percent(tick), format(tick)]),
  });
  return {
    ...{ title, settings, height, legend, draw },
    x: axis(x, logX, across, formatX),
    y: axis(y, logY, up, formatY),
    markWidth: 28,
  };
}

export function lineChart(options: LineChartOptions): Markup {
  return plotFigure(linePlot(options));
}

/** The same chart as an SVG file. */
export function lineChartFile(options: LineChartOptions): string {
  return standalone(plotDrawing(linePlot(options)));
}
