import type { Configured } from "@systole/runner";
import type { Forecast } from "@systole/study/forecast";
import { compact, lineChart } from "../charts/line-chart.ts";
import { html } from "../charts/markup.ts";
import { sharedFlags } from "../report/factors.ts";
import { chartGrid, page, settingsLine, table } from "../report/page.ts";
import { CAVEAT, conclusion, FIRST_TEXT_COLUMN, notes, rateTables, setting } from "./words.ts";

/** `run` is the one that was forecast. */
export function forecastPage(given: Forecast, run: Configured): string {
  const flags = sharedFlags([run]);
  const forecast = { ...given, points: given.curve ?? given.points };
  const { points, calibration } = forecast;
  const chart = lineChart({
    title: "Predicted rate of the emulation",
    settings: `Predicted wall time for ${setting(forecast)} Flags: ${flags}`,
    x: { label: "computers", log: true },
    y: { label: "multiplications/s", format: compact, log: true },
    height: 320,
    series: [
      { label: "these flags", points: points.map((point) => [point.machines, point.multiplicationsPerSecond]) },
      {
        label: "a long run, best settings",
        points: points.map(({ machines, best }) => [machines, best.multiplicationsPerSecond]),
      },
    ],
  });
  const tables = rateTables(forecast).map(({ title, headings, rows }) => {
    const columns = headings.map((heading, i) => ({ heading, text: i >= FIRST_TEXT_COLUMN }));
    return html`<h3>${title}</h3>${table(columns, rows)}`;
  });
  const us = (amount: number): string => `${Number(amount.toPrecision(2))} µs`;
  const costs = table(
    [{ heading: "messaging", text: true }, ...["a wake-up", "a frame", "each kB"].map((heading) => ({ heading }))],
    (["host", "broker"] as const).map((side) => {
      const { wakeUs, frameUs, byteUs } = calibration[side];
      return [`in the ${side}`, ...[wakeUs, frameUs, 1000 * byteUs].map(us)];
    }),
  );
  const { samples } = calibration.arithmetic;
  const steps = table(
    [{ heading: "lanes", text: true }, ...samples.map(({ lanes }) => ({ heading: String(lanes) }))],
    [["a step's arithmetic", ...samples.map(({ stepUs }) => us(stepUs))]],
  );
  return page(
    `Forecast for ${forecast.bits} bits`,
    html`<p class="verdict">${conclusion(given)}</p><p>${setting(forecast)}</p>${settingsLine("For a run with", flags)}
<section class="wall"><h2>Wall time (predicted)</h2><p class="verdict">${CAVEAT}</p>${chart}${tables}<ul>${notes(forecast).map((note) => html`<li>${note}</li>`)}</ul></section>
<section class="wall"><h2>Calibration on this computer</h2>${chartGrid([costs, steps])}</section>`,
  );
}
