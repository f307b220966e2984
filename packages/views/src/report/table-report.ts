import { count, plural } from "@systole/options/text";
import { html } from "../charts/markup.ts";
import { chipCurves, type Looks, wallCurves } from "./curves.ts";
import { caveatOf, labelOf, sharedFlags, varyingFactors } from "./factors.ts";
import { chartGrid, clockSection, page, settingsLine } from "./page.ts";
import type { Plotted } from "./plotted.ts";
import type { ReportOptions } from "./report.ts";
import { type RunRow, runTable } from "./run-table.ts";
import type { TabledRun } from "./table-rows.ts";

function rowOf(run: TabledRun, i: number): RunRow {
  const { figures, cells, status, error } = run;
  const row = { run: { ...run, ...figures }, number: i + 1 };
  if (!figures) return { ...row, outcome: html`<span class="bad">${status}</span>: ${error}`, figures };
  const { checked, wrong } = figures;
  return {
    ...row,
    outcome: html`<span class="${wrong > 0 && "bad"}">${count(checked - wrong)} of ${count(checked)} right</span>${cells.proven?.toLowerCase() === "false" && ", unproven"}`,
    figures: { ...figures, blocks: cells.blocks, limit: cells.chip_limit ?? cells.chip_verdict?.split(":")[0] },
  };
}

/** The table and the curves of a sweep, from its CSV. */
export function tableReportPage(runs: readonly TabledRun[], { title, warning }: ReportOptions = {}): string {
  const shown = runs.map((run) => ({ ...run, ...run.figures }));
  const factors = varyingFactors(shown);
  const plotted = runs.flatMap((run): Plotted[] => (run.figures ? [{ ...run, ...run.figures }] : []));
  const ofChip = factors.filter((factor) => factor.ofChip);
  const machines = [...new Map(plotted.map((run) => [labelOf(run, ofChip), run])).values()];
  const looks: Looks = new Map();
  const curves = {
    chip: chipCurves(machines, factors, looks),
    wall: wallCurves(plotted, factors, looks),
  };
  const caveat = caveatOf(runs, factors);
  return page(title ?? `A sweep of ${plural(runs.length, "point")}`, [
    warning && html`<p class="bad">${warning}</p>`,
    html`<p class="muted">Made from CSV rows. Critical paths, heat maps and notes on the machines need the records that --json writes.</p>`,
    settingsLine("Apart from what the table lists, every run has", sharedFlags(runs)),
    caveat && html`<p class="bad">${caveat}</p>`,
    runTable(runs.map(rowOf), factors),
    (["chip", "wall"] as const).map(
      (clock) => curves[clock].length > 0 && clockSection(clock, chartGrid(curves[clock])),
    ),
  ]);
}
