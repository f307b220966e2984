import { ARCH_NAMES } from "@systole/machines";
import { area, chipTime } from "@systole/options/text";
import { cellOf, OPTIONS } from "@systole/runner";
import { type Axis, compact, lineChart, type Series } from "../charts/line-chart.ts";
import type { Markup } from "../charts/markup.ts";
import { SERIES_COLOURS } from "../charts/style.ts";
import { type Factor, groupBy, sharedFlags, tolerantly } from "./factors.ts";
import type { Plotted } from "./plotted.ts";
import { scalingCharts } from "./scaling.ts";

interface Quantity extends Axis {
  readonly title: string;
  of(run: Plotted): number | undefined;
}

/** The look of each line on a page, by its label, so that no two charts give one look two meanings. */
export type Looks = Map<string, number>;

const MOST_PANELS = 8;

/** The factors that can be an x axis, by name. */
const AXES: Readonly<Record<string, Quantity>> = {
  ...Object.fromEntries(
    Object.entries(OPTIONS).flatMap(([name, { axis }]) =>
      axis
        ? [[name, { ...axis, of: (run: Plotted) => tolerantly(() => Number(cellOf(name, run) ?? Number.NaN)) }]]
        : [],
    ),
  ),
  hosts: { title: "hosts", label: "hosts", log: true, of: (run) => run.cluster.hosts },
  replicas: { title: "replicas", label: "replicas", log: true, of: (run) => run.cluster.replicas ?? 1 },
  lanes: { title: "lanes", label: "lanes", log: true, of: (run) => run.cluster.lanes },
};

const LATENCY: Quantity = {
  title: "Latency of a multiplication",
  label: "chip time",
  format: chipTime,
  of: (run) => run.chip.multiplyNs,
};
const STEP: Quantity = { ...LATENCY, title: "Steady step, with feedback,", of: (run) => run.chip.stepNs };
const INTERVAL: Quantity = {
  ...LATENCY,
  title: "Interval between results",
  of: ({ chip }) => chip.intervalNs ?? chip.stepNs,
};
const AREA: Quantity = { title: "Area", label: "estimated", format: area, of: (run) => run.chip.areaMm2 };
const THROUGHPUT: Quantity = {
  title: "Throughput",
  label: "multiplications a second of wall time",
  format: compact,
  of: (run) => run.wall.multiplicationsPerSecond,
};

/** Without the factors that leave `y` as it is, whose lines would all coincide. */
function bearingOn(y: Quantity, runs: readonly Plotted[], factors: readonly Factor[]): readonly Factor[] {
  let kept = factors;
  for (const factor of factors) {
    const others = kept.filter((other) => other !== factor);
    const groups = groupBy(runs, others);
    // If no two runs differ in it alone, there is no telling.
    const isTried = groups.length < groupBy(runs, kept).length;
    if (isTried && groups.every(([, members]) => new Set(members.map(y.of)).size === 1)) kept = others;
  }
  return kept;
}

function lookOf(label: string, looks: Looks): number | undefined {
  // A lone line has no label, and needs none.
  if (!label) return undefined;
  // A machine has the same colour on every page.
  if (ARCH_NAMES.some((name) => name === label) && looks.size === 0)
    for (const name of ARCH_NAMES) looks.set(name, looks.size);
  if (!looks.has(label)) looks.set(label, looks.size);
  return looks.get(label);
}

/** One line for each combination of the other factors. Past the colours, the first factors get panels. */
function curves(
  runs: readonly Plotted[],
  along: Factor,
  factors: readonly Factor[],
  y: Quantity,
  looks: Looks,
): Markup[] {
  if (!Object.hasOwn(AXES, along.name)) return [];
  const x = AXES[along.name];
  const placed = runs.filter((run) => Number.isFinite(x.of(run)) && y.of(run) !== undefined);
  const others = factors
    // A preset comes with its size, so holding it fixed would leave one point on each line.
    .filter(({ name }) => name !== along.name && !(name === "preset" && along.name === "bits"))
    .filter((factor) => groupBy(placed, [factor]).length > 1);
  let split = 0;
  while (split < others.length - 1 && groupBy(placed, others.slice(split)).length > SERIES_COLOURS) split++;
  const panels = groupBy(placed, others.slice(0, split)).flatMap(([panel, members]) => {
    const series = groupBy(members, others.slice(split))
      .filter(([, line]) => new Set(line.map(x.of)).size > 1)
      .map(([label, line]): Series => ({ label, points: line.map((run) => [x.of(run) ?? 0, y.of(run) ?? 0]) }));
    return series.length > 0 ? [{ panel, series, members }] : [];
  });
  const cut = panels.length > MOST_PANELS ? ` (one of ${panels.length}; ${MOST_PANELS} are shown)` : "";
  const shown = panels.slice(0, MOST_PANELS);
  const spans = shown.flatMap(({ series }) => series.flatMap(({ points }) => points.map(([, height]) => height)));
  // Over a logarithmic x, a linear y would make proportional growth look explosive.
  const log = Math.max(...spans) > (x.log ? 2 : 10) * Math.min(...spans);
  return shown.map(({ panel, series, members }) =>
    lineChart({
      settings: sharedFlags(members),
      title: `${y.title} against ${x.title}${panel && `: ${panel}`}${cut}`,
      x,
      y: { ...y, log, spans },
      series: series.map((line) => ({ ...line, look: lookOf(line.label, looks) })),
    }),
  );
}

export function chipCurves(runs: readonly Plotted[], factors: readonly Factor[], looks: Looks): Markup[] {
  const ofChip = factors.filter((factor) => factor.ofChip);
  const feedbackCosts = runs.some(({ chip }) => chip.stepNs !== chip.multiplyNs);
  const [ofLatency, ofArea] = [LATENCY, AREA].map((y) => bearingOn(y, runs, ofChip));
  const interleaved = runs.some(({ chip }) => (chip.inFlight ?? 1) > 1);
  return ofChip.flatMap((along) => [
    ...(along.name === "inFlight" ? [] : curves(runs, along, ofLatency, LATENCY, looks)),
    ...(interleaved ? curves(runs, along, ofChip, INTERVAL, looks) : []),
    ...(feedbackCosts ? curves(runs, along, ofChip, STEP, looks) : []),
    ...(ofArea.includes(along) ? curves(runs, along, ofArea, AREA, looks) : []),
  ]);
}

export function wallCurves(runs: readonly Plotted[], factors: readonly Factor[], looks: Looks): Markup[] {
  const complete = runs.filter(({ status }) => status === "complete");
  const rates = factors
    .filter(({ name, ofChip }) => !ofChip || name === "bits")
    .toSorted((a, b) => Number(a.ofChip) - Number(b.ofChip))
    .flatMap((along) => curves(complete, along, factors, THROUGHPUT, looks));
  return [...scalingCharts(complete, factors), ...rates];
}
