import { bits, count, percent, perSecond, plural, wallTime } from "@systole/options/text";
import type { ClusterAdvice, ClusterLimit, Forecast, ForecastPoint } from "@systole/study/forecast";

export const CAVEAT =
  "This is a prediction of wall time, not a measurement, and says nothing about a chip. It replays the run's " +
  "frames at costs that were just timed on this computer.";

const BUSY_SHARE = 0.25;

const MEANINGS: Readonly<Record<ClusterLimit, string>> = {
  arithmetic: "the busiest host is computing most of the time",
  "messaging in the hosts": "the busiest host is sending and receiving most of the time",
  broker: "a broker fills its computer, or the core that reads one host or one route",
  cores: "the hosts and the broker wait for their computer's cores",
  "network bandwidth": "a computer's network port is full",
  latency: "nothing is saturated, and each step waits for its hops through the brokers",
  "making and checking cases": "that takes longer than emulating them",
  coordinator: "the coordinator cannot hand out batches and compare answers any faster",
  "warm-up": "the run is so short that loading the hosts takes most of it",
};

// Rates within this factor of each other are the same, as far as a prediction can tell.
const ALIKE = 1.05;

function gain(rate: number, alone: number): string {
  if (Math.max(rate / alone, alone / rate) < ALIKE) return "no faster than";
  return `${Number((rate / alone).toPrecision(2)).toLocaleString("en-US")} times as fast as`;
}

/** One sentence that compares the most computers asked for with one. */
export function conclusion({ points, alone }: Pick<Forecast, "points" | "alone">): string {
  const { machines, multiplicationsPerSecond: rate, best } = points[points.length - 1];
  const [ours, long] = [rate, best.multiplicationsPerSecond].map(perSecond);
  if (machines === 1)
    return `One computer should run this at ${ours} multiplications/s, and a long run with the best settings at ${long}.`;
  return (
    `${plural(machines, "computer")} should run this ${gain(rate, alone.multiplicationsPerSecond)} one ` +
    `(${ours} multiplications/s against ${perSecond(alone.multiplicationsPerSecond)}), and a long run with the best ` +
    `settings ${gain(best.multiplicationsPerSecond, alone.best.multiplicationsPerSecond)} one.`
  );
}

export function setting({ bits: size, blocks, network, points }: Forecast): string {
  const rate = network.bitsPerSecond === null ? "unlimited" : `${bits(network.bitsPerSecond)}/s`;
  const { cores } = points[0];
  return (
    `${size} bits, ${plural(blocks, "block")}; computers of ${cores} core${cores === 1 ? "" : "s"}, ` +
    `${wallTime(network.latencyUs / 1e6)} apart, with ${rate} ports and a broker each.`
  );
}

export interface RateTable {
  readonly title: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** From this column on, cells are words. */
export const FIRST_TEXT_COLUMN = 7;

/** Where more computers change nothing, one row stands for them all. */
function rowsOf(
  points: readonly ForecastPoint[],
  alone: number,
  pick: (point: ForecastPoint) => ClusterAdvice,
): string[][] {
  const rows: { readonly from: number; to: number; readonly cells: readonly string[] }[] = [];
  for (const point of points) {
    const { multiplicationsPerSecond: rate, hosts, replicas, lanes, batches, transport, limit, machines } = pick(point);
    const cells = [
      perSecond(rate),
      `${Number((rate / alone).toPrecision(2)).toLocaleString("en-US")}×`,
      ...[hosts, replicas, lanes, batches].map(count),
      transport,
      machines < point.machines && machines > 1 ? `${limit}; uses ${count(machines)}` : limit,
    ];
    const last = rows.at(-1);
    if (last?.cells.join() === cells.join()) last.to = point.machines;
    else rows.push({ from: point.machines, to: point.machines, cells });
  }
  return rows.map(({ from, to, cells }) => [from < to ? `${count(from)} to ${count(to)}` : count(from), ...cells]);
}

export function rateTables({ points, alone, op, count: cases }: Forecast): RateTable[] {
  const headings = ["computers", "mul/s", "speed-up", "hosts", "replicas", "lanes", "batches", "transport", "limit"];
  return [
    {
      title: `Predicted for these flags (${plural(cases, "case")} of ${op})`,
      headings,
      rows: rowsOf(points, alone.multiplicationsPerSecond, (point) => point),
    },
    {
      title: "Predicted for a long run, with the best settings found",
      headings,
      rows: rowsOf(points, alone.best.multiplicationsPerSecond, ({ best }) => best),
    },
  ];
}

export function notes({ points, calibration }: Forecast): string[] {
  const limits = new Set(points.flatMap(({ limit, best }) => [limit, best.limit]));
  const busy = `Other work took ${percent(calibration.busyShare)} of this computer, so expect these rates to be too low.`;
  const outgrown = points.some(({ machines, best }) => best.machines < machines);
  return [
    ...(calibration.busyShare > BUSY_SHARE ? [busy] : []),
    ...[...limits].map((limit) => `${limit}: ${MEANINGS[limit]}.`),
    ...(outgrown ? ["Computers that one run cannot use can take a run of their own, with a share of the cases."] : []),
    "A long run's rate counts every check of an answer. A short run's leaves out the last ones, as its record does.",
  ];
}
