import { plural } from "@systole/options/text";
import type { Comparison } from "@systole/study/compare";
import { timesKey } from "../charts/chip-figures.ts";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { caption, SAVED_WIDTH } from "../charts/saved.ts";
import { SERIES_COLOURS } from "../charts/style.ts";
import { sharedFlags } from "../report/factors.ts";
import { chartGrid, clockSection, page, settingsLine, table } from "../report/page.ts";
import { COST_FIGURES, type ComparedFigure, comparisonNotes, timeFigures } from "./figures.ts";

const ROW_PIXELS = 36;

/** A bar for each design that has the figure, in that design's own colour. */
function barChart(comparison: Comparison, { label, text, charted }: ComparedFigure): Content {
  const { designs, bits } = comparison;
  const bars = designs.flatMap((design, series) => {
    const value = charted ? (design[charted] ?? null) : null;
    return value === null ? [] : [{ design, series, value }];
  });
  const largest = Math.max(Number.MIN_VALUE, ...bars.map(({ value }) => value));
  const draw = (across: (share: number) => Content): Markup[] =>
    bars.map(({ design, series, value }, i) => {
      const y = i * ROW_PIXELS;
      return html`<text class="label" y="${y + 13}">${design.name} <tspan dx="6" font-weight="600">${text(design)}</tspan></text><rect class="series-${series % SERIES_COLOURS}" fill="currentColor" y="${y + 18}" height="12" width="${across(value / largest)}"/>`;
    });
  const height = bars.length * ROW_PIXELS;
  const settings = `Multipliers for ${bits} bits: ${sharedFlags([comparison])}`;
  const body = (): Content => draw((share) => SAVED_WIDTH * share);
  return (
    bars.length > 0 &&
    html`<figure class="chart">${caption({ title: label, settings, body, height })}<svg width="100%" height="${height}" role="img" aria-label="${label}">${draw((share) => [100 * share, "%"])}</svg></figure>`
  );
}

function figuresView(comparison: Comparison, figures: readonly ComparedFigure[], key?: Content): Markup {
  // A design that has only its count of right answers would leave a column of dashes.
  const designs = comparison.designs.filter((design) =>
    figures.some(({ text, charted }) => (charted || design.error || design.wrong > 0) && text(design) !== ""),
  );
  const columns = [{ heading: "", text: true }, ...designs.map(({ name }) => ({ heading: name }))];
  const rows = figures
    .filter(({ text }) => designs.some(text))
    .map(({ label, text }) => [label, ...designs.map((design) => text(design) || "–")]);
  const absent = comparison.designs.filter((design) => !designs.includes(design)).map(({ name }) => name);
  const left =
    absent.length > 0 &&
    html`<p class="muted">There are no such figures for ${absent.join(", ")}${comparison.settings.tech ? "" : " without --tech"}.</p>`;
  return html`${table(columns, rows)}${left}${key}${chartGrid(figures.map((figure) => barChart(comparison, figure)))}`;
}

export function comparisonPage(comparison: Comparison): string {
  const { designs, bits, workload } = comparison;
  const flawed = designs.filter(({ wrong, error }) => wrong > 0 || error).map(({ name }) => name);
  const key = [
    timesKey(["multiplication", "step"]),
    html`<p class="muted">A whole ${String(workload.op)} is the slowest case, from start to end. The common profile gives every design one clock, in place of its own delays.${designs.some(({ estimated }) => estimated) && " ≈ marks an estimate; see the notes."}</p>`,
  ];
  return page(
    `RNS multipliers at ${bits} bits`,
    html`<p class="muted">The same ${plural(Number(workload.count), workload.op === "mul" ? "product" : `${workload.op} case`)} on every design, from seed ${String(workload.seed)}. A dash marks a figure that does not apply.</p>
${settingsLine("Compared with", sharedFlags([comparison]))}
${flawed.length > 0 && html`<p class="bad">Wrong results or no run: ${flawed.join(", ")}.</p>`}
${clockSection("chip", figuresView(comparison, timeFigures(comparison), key))}
<section><h2>Cost of one multiplication</h2>${figuresView(comparison, COST_FIGURES)}</section>
<section><h2>Notes</h2>${comparisonNotes(comparison).map((note) => html`<p>${note}</p>`)}</section>`,
  );
}
