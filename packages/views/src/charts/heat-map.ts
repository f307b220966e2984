import { type Content, html, type Markup } from "./markup.ts";
import { caption, type Saveable } from "./saved.ts";
import { HEAT_LEVELS } from "./style.ts";

/** A record's or a netlist's block will do. */
export interface HeatBlock {
  readonly name: string;
  readonly array: number;
  readonly row: number;
  readonly column: number;
  readonly chip?: number | undefined;
}

interface HeatValues {
  /** What the colours show, such as "Block utilisation". */
  readonly title: string;
  /** One for each block, in the same order. Null leaves a block grey. */
  readonly values: readonly (number | null)[];
  /** A value with its unit. */
  readonly format: (value: number) => string;
  /** The ends of the scale; by default 0 and the largest value. */
  readonly domain?: readonly [low: number, high: number] | undefined;
}

export interface HeatMapOptions extends HeatValues, Saveable {
  readonly blocks: readonly HeatBlock[];
  /** They belong to no block, so each is a bar below the array, on the same scale. */
  readonly buses?: readonly { readonly label: string; readonly value: number }[] | undefined;
  /** The names of the blocks on the critical path. */
  readonly critical?: Iterable<string> | undefined;
}

const SIDE = 330;
const MARGIN = 28;
const LARGEST_CELL = 66;
// A single row of 65 elements would otherwise be a hairline.
const LEAST_HEIGHT = 28;
const WIDTH = MARGIN + SIDE + 2;
const BUS_HEIGHT = 34;

function colouring({ values, format, domain }: HeatValues) {
  const [low, high] = domain ?? [0, values.reduce((most: number, value) => Math.max(most, value ?? 0), 0)];
  const level = (value: number): number =>
    high > low ? Math.max(0, Math.min(HEAT_LEVELS - 1, Math.floor((HEAT_LEVELS * (value - low)) / (high - low)))) : 0;
  return {
    level,
    ends: [format(low), format(high)],
    cell(index: number, name: string): { readonly colour: string; readonly tip: string } {
      const value = values[index] ?? Number.NaN;
      return Number.isFinite(value)
        ? { colour: `heat-${level(value)}`, tip: `${name}: ${format(value)}` }
        : { colour: "heat-none", tip: `${name}: none` };
    },
  };
}

function indexTicks(length: number): number[] {
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(length / 12)));
  return Array.from({ length: Math.ceil(length / stride) }, (_, i) => i * stride);
}

/** The rows and columns at which another chip begins. A cut runs through the whole array. */
function chipEdges(blocks: readonly HeatBlock[], along: "row" | "column"): number[] {
  const across = along === "row" ? "column" : "row";
  const chips: (number | undefined)[] = [];
  for (const block of blocks) if (block.array === 0 && block[across] === 0) chips[block[along]] = block.chip;
  return chips.flatMap((chip, i) => (i > 0 && chip !== chips[i - 1] ? i : []));
}

export function heatMap(options: HeatMapOptions): Markup {
  const { blocks, buses = [], title, settings, format } = options;
  const critical = new Set(options.critical);
  const { ends, cell, level } = colouring(options);
  const extent = (key: "row" | "column"): number => blocks.reduce((most, block) => Math.max(most, block[key] + 1), 1);
  const [rows, columns] = [extent("row"), extent("column")];
  const width = Math.min(LARGEST_CELL, SIDE / Math.max(rows, columns));
  const height = Math.max(width, LEAST_HEIGHT / rows);
  const [x, y] = [(column: number) => MARGIN + column * width, (row: number) => MARGIN + row * height];
  const radius = Math.min(4.5, Math.max(1.4, width / 4));
  const arrays = [...new Set(blocks.map(({ array }) => array))];
  const mapHeight = y(rows) + 2 + buses.length * BUS_HEIGHT;
  const bars = buses.map(({ label, value }, i) => {
    const top = y(rows) + i * BUS_HEIGHT + 7;
    return html`<g class="bus"><rect class="heat-${level(value)}" x="${MARGIN}" y="${top}" width="${columns * width}" height="12" rx="3"/><text class="label" x="${MARGIN}" y="${top + 24}">${label}: ${format(value)}</text></g>`;
  });
  const edges = [
    ...chipEdges(blocks, "row").map((row) => `M${x(0)} ${y(row)}H${x(columns)}`),
    ...chipEdges(blocks, "column").map((column) => `M${x(column)} ${y(0)}V${y(rows)}`),
  ].join("");
  const drawArray = (array: number): Markup => {
    const cells = blocks.map((block, i) => {
      if (block.array !== array) return undefined;
      const { colour, tip } = cell(i, block.name);
      return html`<rect data-block="${block.name}" data-index="${i}" class="${colour}" x="${x(block.column)}" y="${y(block.row)}" width="${width}" height="${height}"><title>${tip}</title></rect>`;
    });
    const marks = blocks
      .filter((block) => block.array === array && critical.has(block.name))
      .map(
        ({ row, column }) =>
          html`<circle class="critical" cx="${x(column + 0.5)}" cy="${y(row + 0.5)}" r="${radius}"/>`,
      );
    return html`<g class="map">
<text x="${x(columns / 2)}" y="9" text-anchor="middle">${arrays.length > 1 && `array ${array}, `}column</text>
<text transform="translate(8 ${y(rows / 2)}) rotate(-90)" text-anchor="middle">row</text>
${indexTicks(columns).map((i) => html`<text x="${x(i + 0.5)}" y="${MARGIN - 5}" text-anchor="middle">${i}</text>`)}
${indexTicks(rows).map((i) => html`<text x="${MARGIN - 4}" y="${y(i + 0.5) + 3.5}" text-anchor="end">${i}</text>`)}
<g class="cells${width >= 9 && " spaced"}">${cells}</g>${edges && html`<path class="chip-edge" d="${edges}"/>`}${marks}${bars}</g>`;
  };
  const maps = arrays.map(drawArray);
  const ramp = Array.from(
    { length: HEAT_LEVELS },
    (_, level) => html`<rect class="heat-${level}" x="${10 * level}" width="10" height="10"/>`,
  );
  const body = (): Content => [
    maps.map((map, i) => html`<g transform="translate(0 ${i * (mapHeight + 12)})">${map}</g>`),
    html`<g transform="translate(${WIDTH + 90} ${MARGIN})"><text x="-8" y="9" text-anchor="end">${ends[0]}</text>${ramp}<text x="${10 * HEAT_LEVELS + 8}" y="9">${ends[1]}</text></g>`,
  ];
  const legend = [
    ...(critical.size > 0 ? [{ label: "on the critical path", mark: html`<circle class="critical" r="4.5"/>` }] : []),
    ...(edges ? [{ label: "chip edge", mark: html`<path class="chip-edge" d="M0 -6V6"/>` }] : []),
  ];
  const keys = legend.map(
    ({ label, mark }) =>
      html`<span><svg class="key" viewBox="-6 -6 12 12" width="12" height="12">${mark}</svg>${label}</span>`,
  );
  const shown = maps.map(
    (map) =>
      html`<svg viewBox="0 0 ${WIDTH} ${mapHeight}" role="img" aria-label="${title}, ${rows} by ${columns} blocks">${map}</svg>`,
  );
  return html`<figure class="chart heat-map">${caption({ title, settings, legend, body, height: maps.length * (mapHeight + 12) })}<div class="arrays">${shown}</div>
<div class="scale"><span data-end>${ends[0]}</span><svg width="${10 * HEAT_LEVELS}" height="10" aria-hidden="true">${ramp}</svg><span data-end>${ends[1]}</span>${keys}</div></figure>`;
}
