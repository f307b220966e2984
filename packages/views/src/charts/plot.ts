import { type Content, html, type Markup } from "./markup.ts";
import { caption, type Drawing, type LegendKey, legendList, SAVED_WIDTH, type Saveable } from "./saved.ts";

/** In percent of the plot, from its top left corner. */
export type PlotPlace = readonly [x: number, y: number];

/** Where a plot is drawn: on a page it stretches while its text and marks keep their size, and in a file it is fixed. */
export interface Surface {
  x(percent: number): Content;
  y(percent: number): Content;
  /** A shape that is drawn about its centre. */
  mark(place: PlotPlace, shape: Markup): Markup;
  /** Lines, whose coordinates must come from `point`. */
  lines(draw: (point: (place: PlotPlace) => PlotPlace) => Content): Content;
}

export interface PlotAxis {
  readonly name: string;
  readonly ticks: readonly (readonly [percent: number, text: string])[];
}

export interface Plot extends Saveable {
  readonly title: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly height: number;
  readonly legend: readonly LegendKey[];
  readonly markWidth: number;
  draw(surface: Surface): Content;
}

const AROUND = { left: 72, right: 24, top: 34, bottom: 42 };

const STRETCHING: Surface = {
  x: (percent) => [percent, "%"],
  y: (percent) => [percent, "%"],
  mark: ([x, y], shape) => html`<svg x="${x}%" y="${y}%">${shape}</svg>`,
  lines: (draw) => html`<svg viewBox="0 0 100 100" preserveAspectRatio="none">${draw((place) => place)}</svg>`,
};

function fixed(width: number, height: number): Surface {
  const [x, y] = [width, height].map((size) => (percent: number) => (size * percent) / 100);
  return {
    ...{ x, y },
    mark: (place, shape) => html`<g transform="translate(${x(place[0])} ${y(place[1])})">${shape}</g>`,
    lines: (draw) => draw((place) => [x(place[0]), y(place[1])]),
  };
}

function grid(plot: Plot, { x, y }: Surface): Content {
  return [
    plot.y.ticks.map(
      ([at, text]) =>
        html`<line class="grid" x2="${x(100)}" y1="${y(at)}" y2="${y(at)}"/><text x="-8" y="${y(at)}" dy="4" text-anchor="end">${text}</text>`,
    ),
    plot.x.ticks.map(
      ([at, text]) =>
        html`<line class="grid" y2="${y(100)}" x1="${x(at)}" x2="${x(at)}"/><text x="${x(at)}" y="${y(100)}" dy="19" text-anchor="middle">${text}</text>`,
    ),
  ];
}

/** The plot at the fixed size of a file. */
export function plotDrawing(plot: Plot): Drawing {
  const { x, y, height, draw } = plot;
  const body = (): Markup => {
    const width = SAVED_WIDTH - AROUND.left - AROUND.right;
    const surface = fixed(width, height);
    return html`<text y="12">${y.name}</text><g transform="translate(${AROUND.left} ${AROUND.top})">${grid(plot, surface)}${draw(surface)}<text x="${width / 2}" y="${height + 38}" text-anchor="middle">${x.name}</text></g>`;
  };
  return { ...plot, body, height: AROUND.top + height + AROUND.bottom };
}

/** A chart with two axes and a legend. */
export function plotFigure(plot: Plot): Markup {
  const { title, x, y, height, legend, markWidth, draw } = plot;
  return html`<figure class="chart line-chart">${caption(plotDrawing(plot))}<div class="axis-name">${y.name}</div>
<div class="plot"><svg width="100%" height="${height}" role="img" aria-label="${title}">${grid(plot, STRETCHING)}${draw(STRETCHING)}</svg></div>
<div class="axis-name x">${x.name}</div>${legendList(legend, markWidth)}</figure>`;
}
