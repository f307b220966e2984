// How much faster the emulation ran with more hosts or replicas.
import { plural } from "@systole/options/text";
import { type LineChartOptions, lineChart, lineChartFile } from "../charts/line-chart.ts";
import type { Markup } from "../charts/markup.ts";
import { type Factor, groupBy, sharedFlags } from "./factors.ts";
import type { Plotted } from "./plotted.ts";

/** The settings over which a sweep measures scaling. */
export const SCALED = ["hosts", "replicas"] as const;

export interface ScalingPoint {
  /** The hosts or replicas that ran. */
  readonly size: number;
  readonly rate: number;
  /** These three are relative to the line's first point. `ceiling` is the most that the cores allow. */
  readonly speedUp: number;
  readonly ideal: number;
  readonly ceiling: number | undefined;
  /** Records of earlier releases have neither. */
  readonly cores: number | undefined;
  readonly limit: string | undefined;
}

/** Runs that differ only in their hosts, or only in their replicas. */
export interface ScalingLine {
  readonly along: (typeof SCALED)[number];
  /** What tells it from the sweep's other lines. */
  readonly label: string;
  readonly flags: string;
  readonly points: readonly ScalingPoint[];
}

const MOST_CHARTS = 8;

function pointsOf(runs: readonly Plotted[], along: ScalingLine["along"]): ScalingPoint[] {
  const sizeOf = ({ cluster }: Plotted): number => cluster[along] ?? 1;
  const sorted = runs.toSorted((a, b) => sizeOf(a) - sizeOf(b));
  const [first] = sorted;
  // The first point is taken to use a core for each host or replica, where it has that many.
  const firstCores = Math.min(sizeOf(first), first.cluster.cores ?? Number.NaN);
  return sorted.map((run) => {
    const [size, { cores }, { multiplicationsPerSecond: rate, limit }] = [sizeOf(run), run.cluster, run.wall];
    return {
      ...{ size, rate, cores, limit },
      speedUp: rate / first.wall.multiplicationsPerSecond,
      ideal: size / sizeOf(first),
      ceiling: (cores ?? Number.NaN) / firstCores || undefined,
    };
  });
}

export function scalingLines(runs: readonly Plotted[], factors: readonly Factor[]): ScalingLine[] {
  const measured = runs.filter(({ status, wall }) => status === "complete" && wall.multiplicationsPerSecond > 0);
  return SCALED.filter((along) => factors.some(({ name }) => name === along)).flatMap((along) =>
    groupBy(
      measured,
      factors.filter(({ name }) => name !== along),
    )
      .map(([label, line]) => ({ along, label, flags: sharedFlags(line), points: pointsOf(line, along) }))
      .filter(({ points }) => points[0].size < points[points.length - 1].size),
  );
}

export const times = (ratio: number): string => `${Number(ratio.toPrecision(3))}×`;

export function scalingTitle({ along, label, points }: ScalingLine): string {
  return `Measured speed-up over ${plural(points[0].size, along.slice(0, -1))}${label && `: ${label}`}`;
}

function chartOf(line: ScalingLine): LineChartOptions {
  const { along, flags, points } = line;
  const cores = [...new Set(points.flatMap((point) => point.cores ?? []))];
  const [least, most] = [Math.min(...cores), Math.max(...cores)];
  const of = (y: "speedUp" | "ideal" | "ceiling"): [number, number][] =>
    points.map((point) => [point.size, point[y] ?? Number.NaN]);
  const ceiling = { label: `${least < most ? `${least} to ` : ""}${plural(most, "core")}`, points: of("ceiling") };
  return {
    title: scalingTitle(line),
    settings: flags,
    x: { label: along },
    y: { label: "speed-up in wall time", format: times },
    height: 260,
    series: [
      {
        label: "measured, with what limits it",
        points: of("speedUp"),
        notes: new Map(points.map(({ size, limit }) => [size, limit])),
      },
      { label: "ideal", points: of("ideal"), guide: true },
      ...(cores.length > 0 ? [{ ...ceiling, guide: true }] : []),
    ],
  };
}

export function scalingCharts(runs: readonly Plotted[], factors: readonly Factor[]): Markup[] {
  return scalingLines(runs, factors).slice(0, MOST_CHARTS).map(chartOf).map(lineChart);
}

export function scalingSvg(line: ScalingLine): string {
  return lineChartFile(chartOf(line));
}
