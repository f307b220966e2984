import { count, plural } from "@systole/options/text";
import { criticalPathBars } from "../charts/critical-path.ts";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { chipCurves, type Looks, wallCurves } from "./curves.ts";
import { caveatOf, type Factor, labelOf, sharedFlags, varyingFactors } from "./factors.ts";
import { chartGrid, clockSection, page, settingsLine } from "./page.ts";
import { type RunRow, runTable } from "./run-table.ts";
import { nameOf, outcomeOf, runView, shapeOf } from "./run-view.ts";
import { isMeasured, type MeasuredRun, type SavedRun } from "./saved-run.ts";

export interface ReportOptions {
  readonly title?: string | undefined;
  /** Shown under the title, as a warning. */
  readonly warning?: string | undefined;
  /** The caller's own sections, which come first. */
  readonly lead?: Content;
}

// A block takes about 250 bytes in a run's two heat maps.
const MOST_MAPPED_BLOCKS = 50_000;
const LONGEST_REASON = 100;

const abridged = (reason: string): string =>
  reason.length > LONGEST_REASON ? `${reason.slice(0, LONGEST_REASON).replace(/\s+\S*$/, "")} …` : reason;

function rowOf(run: SavedRun, i: number): RunRow {
  const number = html`<a href="#run-${i + 1}">${i + 1}</a>`;
  if (!isMeasured(run))
    return { run, number, outcome: html`${outcomeOf(run)}: ${abridged(run.error ?? "")}`, figures: undefined };
  const { chip, wall } = run;
  const operationNs = chip.operationSteps > 0 ? chip.operationNs : undefined;
  const figures = {
    chip,
    wall,
    operationNs,
    blocks: shapeOf(run),
    limit: chip.verdict.limit,
    runSeconds: wall.runSeconds,
  };
  return { run, number, outcome: outcomeOf(run), figures };
}

function chipComparison(runs: readonly MeasuredRun[], factors: readonly Factor[], looks: Looks): Markup {
  const ofChip = factors.filter((factor) => factor.ofChip);
  const machines = new Map(runs.map((run) => [labelOf(run, ofChip) || nameOf(run), run]));
  const bars = [...machines].map(([label, { chip }]) => ({ label, path: chip.criticalPath }));
  return clockSection("chip", [
    chartGrid(chipCurves([...machines.values()], factors, looks)),
    criticalPathBars(bars, { settings: sharedFlags(runs) }),
    [...new Set(runs.flatMap(({ machine }) => machine.notes))].map((note) => html`<p class="muted">${note}</p>`),
  ]);
}

function wallComparison(runs: readonly MeasuredRun[], factors: readonly Factor[], looks: Looks): Content {
  const curves = wallCurves(runs, factors, looks);
  const brief = runs.filter(({ wall }) => wall.runSeconds < 1).length;
  const caution = html`<p class="muted">${count(brief)} of ${plural(runs.length, "run")} took under a second, so loading and warming up weigh on their rates; a larger --count steadies them.</p>`;
  return curves.length > 0 && clockSection("wall", [chartGrid(curves), brief > 0 && caution]);
}

function comparison(runs: readonly SavedRun[]): Content {
  const factors = varyingFactors(runs);
  const measured = runs.filter(isMeasured);
  const total = (key: "checked" | "wrong"): number => measured.reduce((sum, run) => sum + run[key], 0);
  const unfinished = runs.filter(({ status }) => status !== "complete").length;
  const looks: Looks = new Map();
  const caveat = caveatOf(runs, factors);
  let mapped = 0;
  const details = runs.map((run, i) => {
    const blocks = isMeasured(run) ? run.chip.blocks.length : 0;
    const withMaps = mapped + blocks <= MOST_MAPPED_BLOCKS;
    if (withMaps) mapped += blocks;
    return html`<details><summary>${i + 1}. ${labelOf(run, factors) || nameOf(run)}</summary><div id="run-${i + 1}">${runView(run, { maps: withMaps, alone: false })}</div></details>\n`;
  });
  return [
    html`<p>${plural(total("checked"), "result")} checked, <span class="${total("wrong") > 0 && "bad"}">${count(total("wrong"))} wrong</span>${unfinished > 0 && html`; <span class="bad">${plural(unfinished, "run")} did not finish</span>`}.</p>`,
    settingsLine("Apart from what the table lists, every run has", sharedFlags(runs)),
    caveat && html`<p class="bad">${caveat}</p>`,
    runTable(runs.map(rowOf), factors),
    measured.length > 0 && [chipComparison(measured, factors, looks), wallComparison(measured, factors, looks)],
    html`<h2>Each run</h2>${details}`,
  ];
}

function titleOf(runs: readonly SavedRun[]): string {
  if (runs.length === 1) return nameOf(runs[0]);
  const varied = varyingFactors(runs).map(({ heading }) => heading);
  const over = varied.length > 0 && varied.length <= 5 ? ` over ${new Intl.ListFormat("en-GB").format(varied)}` : "";
  return `${plural(runs.length, "run")}${over}`;
}

/** One self-contained page: a single run in full, or several compared and then each in full. */
export function reportPage(runs: readonly SavedRun[], { title, warning, lead }: ReportOptions = {}): string {
  return page(title ?? titleOf(runs), [
    warning && html`<p class="bad">${warning}</p>`,
    lead,
    runs.length === 1 ? runView(runs[0], { maps: true, alone: true }) : runs.length > 1 && comparison(runs),
  ]);
}
