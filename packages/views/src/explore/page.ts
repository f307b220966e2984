import { ARCH_NAMES } from "@systole/machines";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { timesKey } from "../charts/chip-figures.ts";
import { html, Markup } from "../charts/markup.ts";
import { adviceOf, remarksOf } from "../front/advice.ts";
import { firstAxes, frontAxes, frontChart } from "../front/chart.ts";
import { columnsOf, designFlags, ladder, searchSummary } from "../front/words.ts";
import { clockSection, commandLine, page, table } from "../report/page.ts";

function designTable(exploration: Exploration, designs: readonly ExploredDesign[]): Markup {
  return table(
    [...columnsOf(exploration).map(([heading]) => ({ heading })), { heading: "design", text: true }],
    designs.map((design) => [...columnsOf(exploration).map(([, cell]) => cell(design)), designFlags(design)]),
  );
}

/** The page has no script, so it holds a chart for each pair of axes, and its style shows the pair that is chosen. */
function chosenFront(exploration: Exploration): Markup {
  const axes = frontAxes(exploration);
  const pairs = axes.flatMap((x) => axes.map((y) => ({ x, y, name: `${x.key}-${y.key}` })));
  const rules = pairs.map(
    ({ x, y, name }) => `.axes:has(#x [value=${x.key}]:checked):has(#y [value=${y.key}]:checked) .${name}`,
  );
  const menus = firstAxes(exploration).map((first, i) => {
    const choices = axes.map(
      ({ key, name }) => html`<option value="${key}"${key === first && " selected"}>${name}</option>`,
    );
    return html`<label for="${"xy"[i]}">${["Across", "Up"][i]}</label> <select id="${"xy"[i]}">${choices}</select> `;
  });
  const charts = pairs.map(
    ({ x, y, name }) =>
      html`<div class="${name}">${x === y ? html`<p>Choose two different figures.</p>` : frontChart(exploration, x, y, ARCH_NAMES)}</div>`,
  );
  const style = `.axes>div{display:none}.axes select{font:inherit;margin-right:12px}${rules.join()}{display:block}`;
  return html`<style>${new Markup(style)}</style><div class="axes"><p>${menus}</p>${charts}</div>`;
}

export function explorationPage(exploration: Exploration, file?: string): string {
  const { bits, goal, designs } = exploration;
  const advice = adviceOf(exploration, file).map(
    ({ heading, figures, commands }) =>
      html`<p class="verdict"><b>${heading}:</b> ${figures}${commands.map((command) => html`<br>${commandLine(command)}`)}</p>`,
  );
  const remarks = html`<ul>${remarksOf(exploration).map((remark) => html`<li>${remark}</li>`)}</ul>`;
  const key = html`<p class="muted">The marked designs are those that no other beats in the two figures shown. The search looks hardest near the budget, so elsewhere better designs may exist.</p>`;
  const front = designs.filter(({ onFront }) => onFront);
  return page(
    `Which multiplier for ${bits} bits?`,
    html`<p class="${designs.some(({ wrong }) => wrong > 0) ? "bad" : "muted"}">${searchSummary(exploration)}</p>
${clockSection("chip", [advice, remarks, chosenFront(exploration), key])}
<section><h2>What more hardware buys in ${goal}</h2>${designTable(exploration, ladder(exploration))}${timesKey(["step"])}</section>
<details><summary>The whole front, of all the figures together</summary>${designTable(exploration, front)}</details>`,
  );
}
