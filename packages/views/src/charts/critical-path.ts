import { chipTime, count } from "@systole/options/text";
import { scaleLinear } from "d3-scale";
import { computeColour, costRank, wireColour } from "./colours.ts";
import { type Content, html, type Markup } from "./markup.ts";
import { caption, type LegendKey, legendList, SAVED_WIDTH, type Saveable } from "./saved.ts";

/** The part of a record's `chip.criticalPath` that the charts draw. */
export interface DrawnPath {
  /** Records from before there was a choice are of a step. */
  readonly span?: string | undefined;
  readonly lengthNs: number;
  readonly steps: number;
  readonly segments: readonly DrawnSegment[];
}

interface DrawnSegment {
  readonly cost: string;
  readonly owner: string;
  readonly name: string;
  readonly block: string | null;
  readonly ns: number;
}

const SAVED_ROW = 40;
// More would each be thinner than a pixel.
const MOST_SEGMENTS = 1000;

/** What a path, and the utilisations beside it, are of. */
export function spanName({ span }: Pick<DrawnPath, "span">): string {
  return span === "operation" ? "the whole operation" : "a steady step";
}

function labelOf({ cost, owner }: DrawnSegment): string {
  return cost === "compute" ? `compute: ${owner}` : `${owner}: ${cost}`;
}

/** The colour of each label that occurs: computing first, then each group of links. */
function palette(paths: readonly DrawnPath[]): Map<string, string> {
  const segments = paths.flatMap((path) => path.segments);
  const links = segments.filter(({ cost }) => cost !== "compute");
  const groups = [...new Set(links.map(({ owner }) => owner))];
  links.sort((a, b) => groups.indexOf(a.owner) - groups.indexOf(b.owner) || costRank(a.cost) - costRank(b.cost));
  return new Map(
    [...segments.filter(({ cost }) => cost === "compute"), ...links].map((segment) => {
      const { cost, owner } = segment;
      return [labelOf(segment), cost === "compute" ? computeColour(owner) : wireColour(owner, cost)];
    }),
  );
}

/** Each label's time in one step. */
function parts({ segments, steps }: DrawnPath, colours: ReadonlyMap<string, string>): [label: string, ns: number][] {
  const sums = new Map([...colours.keys()].map((label) => [label, 0]));
  for (const segment of segments) sums.set(labelOf(segment), (sums.get(labelOf(segment)) ?? 0) + segment.ns / steps);
  return [...sums].filter(([, ns]) => ns > 0);
}

/** A share of the width, as a page and as a saved file give it. */
type Across = (share: number) => Content;
const stretching: Across = (share) => [100 * share, "%"];
const fixed: Across = (share) => SAVED_WIDTH * share;

function bar(
  pieces: readonly { colour?: string | undefined; ns: number; tip: string }[],
  fullNs: number,
  height: number,
  across: Across,
): Markup[] {
  let startNs = 0;
  return pieces.map(({ colour, ns, tip }) => {
    startNs += ns;
    return html`<rect class="part" fill="${colour}" x="${across((startNs - ns) / fullNs)}" width="${across(ns / fullNs)}" height="${height}"><title>${tip}: ${chipTime(ns)}</title></rect>`;
  });
}

function keyOf(label: string, colour: string | undefined): LegendKey {
  return { label, mark: html`<rect fill="${colour}" x="-6" y="-6" width="12" height="12" rx="2"/>` };
}

function swatch(colour: string | undefined): Markup {
  return html`<svg class="key" width="12" height="12" viewBox="-6 -6 12 12" aria-hidden="true">${keyOf("", colour).mark}</svg>`;
}

/** The names of the blocks that the path passes, for `heatMap`. */
export function criticalBlocks({ segments }: Pick<DrawnPath, "segments">): Set<string> {
  return new Set(segments.flatMap(({ block }) => block ?? []));
}

/** A step's path in the order in which it happens, or an operation's in that of the hardware, above a table of its parts. */
export function criticalPathChart(path: DrawnPath, { settings }: Saveable = {}): Markup {
  const title = `Critical path of ${spanName(path)}`;
  const colours = palette([path]);
  const inOrder = path.segments.length <= MOST_SEGMENTS;
  const fullNs = path.lengthNs * (inOrder ? path.steps : 1) || 1;
  const pieces = inOrder
    ? path.segments.map((segment) => ({
        colour: colours.get(labelOf(segment)),
        ns: segment.ns,
        tip: `${segment.name}, ${labelOf(segment)}`,
      }))
    : parts(path, colours).map(([tip, ns]) => ({ colour: colours.get(tip), ns, tip }));
  const ticks = scaleLinear([0, fullNs], [0, 100])
    .ticks(4)
    .filter((ns) => ns < 0.94 * fullNs);
  const draw = (across: Across): Content => [
    bar(pieces, fullNs, 32, across),
    ticks.map((ns) => {
      const x = across(ns / fullNs);
      return html`<line class="grid" x1="${x}" x2="${x}" y1="32" y2="38"/><text x="${x}" y="51" text-anchor="${ns > 0 ? "middle" : "start"}">${ns > 0 ? chipTime(ns) : 0}</text>`;
    }),
  ];
  const legend = parts(path, colours).map(([label, ns]) => keyOf(`${label}, ${chipTime(ns)}`, colours.get(label)));
  const rows = parts(path, colours).map(
    ([label, ns]) =>
      html`<tr><td>${swatch(colours.get(label))}${label}</td><td>${chipTime(ns)}</td><td>${((100 * ns) / path.lengthNs).toFixed(1)}%</td></tr>`,
  );
  const loop =
    path.steps > 1 &&
    html`<div class="axis-name">The path closes after ${count(path.steps)} steps; the ${inOrder ? "table gives" : "bar and the table give"} their mean.</div>`;
  return html`<figure class="chart path-chart">${caption({ title, settings, legend, height: 56, body: () => draw(fixed) })}
<svg width="100%" height="56" role="img" aria-label="${title}, in order of ${path.span === "operation" || !inOrder ? "the hardware" : "chip time"}">${draw(stretching)}</svg>${loop}
<table><thead><tr><th>Part</th><th>Chip time</th><th>Share</th></tr></thead><tbody>${rows}</tbody>
<tfoot><tr><th>${path.span === "operation" ? "One operation" : "One step"}</th><th>${chipTime(path.lengthNs)}</th><th>100%</th></tr></tfoot></table></figure>`;
}

/** Several machines' steps on one scale, each split into its parts. */
export function criticalPathBars(
  machines: readonly { readonly label: string; readonly path: DrawnPath }[],
  { settings }: Saveable = {},
): Markup {
  const spans = [...new Set(machines.map(({ path }) => spanName(path)))];
  const title = `Where the time of ${spans.join(" or ")} goes${spans.length > 1 ? ", each on its own scale" : ""}`;
  const colours = palette(machines.map(({ path }) => path));
  // Beside a whole operation, a step would be too short to see.
  const longest = new Map<string, number>();
  for (const { path } of machines)
    longest.set(spanName(path), Math.max(longest.get(spanName(path)) ?? 0, path.lengthNs));
  const rows = machines.map(({ label, path }) => ({
    label: spans.length > 1 ? `${label} (${spanName(path)})` : label,
    fullNs: longest.get(spanName(path)) || 1,
    total: chipTime(path.lengthNs),
    pieces: parts(path, colours).map(([tip, ns]) => ({ colour: colours.get(tip), ns, tip })),
  }));
  const bars = rows.map(
    ({ label, total, pieces, fullNs }) => html`<div class="bar"><span>${label}</span><span>${total}</span></div>
<svg width="100%" height="14" role="img" aria-label="${pieces.map(({ tip, ns }) => `${tip} ${chipTime(ns)}`).join(", ")}">${bar(pieces, fullNs, 14, stretching)}</svg>`,
  );
  const body = (): Markup[] =>
    rows.map(
      ({ label, total, pieces, fullNs }, i) =>
        html`<g transform="translate(0 ${i * SAVED_ROW + 20})"><text class="label" y="-5">${total}: ${label}</text>${bar(pieces, fullNs, 14, fixed)}</g>`,
    );
  const legend = [...colours].map(([label, colour]) => keyOf(label, colour));
  return html`<figure class="chart path-chart">${caption({ title, settings, legend, body, height: rows.length * SAVED_ROW })}${legendList(legend, 12)}${bars}</figure>`;
}
