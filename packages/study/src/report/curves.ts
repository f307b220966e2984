import { type Axis, chipTime, lineChart, type Markup, type Series } from "../charts/index.ts";
import { SERIES_COLOURS } from "../charts/style.ts";
import { bitsPerSecond, durationPs } from "../settings/values.ts";
import { type Factor, labelOf, tolerantly } from "./factors.ts";
import type { MeasuredRun } from "./saved-run.ts";

interface Quantity extends Axis {
  readonly title: string;
  of(run: MeasuredRun): number | undefined;
}

const MOST_PANELS = 6;

/** The factors that can be an x axis, by name. */
const AXES: Readonly<Record<string, Quantity>> = {
  bits: { title: "size", label: "modulus bits", log: true, of: (run) => run.machine.bits },
  width: { title: "channel width", label: "bits in a channel", of: (run) => run.machine.width },
  blockChannels: { title: "block size", label: "channels in a block", of: (run) => Number(run.settings.blockChannels) },
  channels: { title: "channels", label: "channels", of: (run) => run.machine.channels },
  linkLatency: {
    title: "link latency",
    label: "link latency, ns",
    of: (run) => tolerantly(() => durationPs(run.settings.linkLatency, "") / 1000),
  },
  linkBandwidth: {
    title: "link bandwidth",
    label: "link bandwidth, Gb/s",
    log: true,
    of: (run) => tolerantly(() => bitsPerSecond(run.settings.linkBandwidth, "") / 1e9),
  },
  hosts: { title: "hosts", label: "hosts", log: true, of: (run) => run.cluster.hosts },
  lanes: { title: "lanes", label: "lanes", log: true, of: (run) => run.cluster.lanes },
  batches: { title: "batches", label: "batches in flight", of: (run) => Number(run.settings.batches) },
};

const LATENCY: Quantity = {
  title: "Latency of a multiplication",
  label: "chip time",
  format: chipTime,
  of: (run) => run.chip.multiplyNs,
};
const STEP: Quantity = { ...LATENCY, title: "Steady step, with feedback,", of: (run) => run.chip.stepNs };
const THROUGHPUT: Quantity = {
  title: "Throughput",
  label: "multiplications a second of wall time",
  format: new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 }).format,
  of: (run) => run.wall.multiplicationsPerSecond,
};

/** One line for each combination of the other factors, and one panel for each set of colours. */
function curves(runs: readonly MeasuredRun[], along: Factor, factors: readonly Factor[], y: Quantity): Markup[] {
  if (!Object.hasOwn(AXES, along.name)) return [];
  const x = AXES[along.name];
  // A preset comes with its size, so holding it fixed would leave one point on each line.
  const others = factors.filter(({ name }) => name !== along.name && !(name === "preset" && along.name === "bits"));
  const lines = new Map<string, [number, number][]>();
  for (const run of runs) {
    const label = labelOf(run, others);
    const point: [number, number] = [x.of(run) ?? Number.NaN, y.of(run) ?? Number.NaN];
    if (point.every(Number.isFinite)) lines.set(label, [...(lines.get(label) ?? []), point]);
  }
  const series: Series[] = [...lines]
    .filter(([, points]) => new Set(points.map(([at]) => at)).size > 1)
    .map(([label, points]) => ({ label, points }));
  const panels = Math.ceil(series.length / SERIES_COLOURS);
  const size = Math.ceil(series.length / panels);
  return Array.from({ length: Math.min(panels, MOST_PANELS) }, (_, panel) => {
    const shown = series.slice(panel * size, (panel + 1) * size);
    const heights = shown.flatMap(({ points }) => points.map(([, height]) => height));
    return lineChart({
      title: `${y.title} against ${x.title}${panels > 1 ? ` (${panel + 1} of ${panels})` : ""}`,
      x,
      y: { ...y, log: Math.max(...heights) > 8 * Math.min(...heights) },
      series: shown,
    });
  });
}

export function chipCurves(runs: readonly MeasuredRun[], factors: readonly Factor[]): Markup[] {
  const ofChip = factors.filter((factor) => factor.ofChip);
  const feedbackCosts = runs.some(({ chip }) => chip.stepNs !== chip.multiplyNs);
  // A lone multiplication ends before its feedback, so those lines would all coincide.
  const withoutFeedback = ofChip.filter(({ name }) => name !== "feedback" && name !== "meshRouting");
  return ofChip.flatMap((along) => [
    ...curves(runs, along, withoutFeedback, LATENCY),
    ...(feedbackCosts ? curves(runs, along, ofChip, STEP) : []),
  ]);
}

export function wallCurves(runs: readonly MeasuredRun[], factors: readonly Factor[]): Markup[] {
  const complete = runs.filter(({ status }) => status === "complete");
  return factors
    .filter(({ name, ofChip }) => !ofChip || name === "bits")
    .toSorted((a, b) => Number(a.ofChip) - Number(b.ofChip))
    .flatMap((along) => curves(complete, along, factors, THROUGHPUT));
}
