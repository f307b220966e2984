import { bits, count, percent, perSecond, plural, wallTime } from "@systole/options/text";
import type { ClusterAdvice, ClusterLimit, Forecast, ForecastPoint } from "@systole/study/forecast";

export const CAVEAT =
  "This is a prediction of wall time, not a measurement, and says nothing about a chip. It replays the run's " +
  "frames at costs that were just timed on this computer.";

const BUSY_SHARE = 0.25;

const MEANINGS: Readonly<Record<ClusterLimit, string>> = {
  arithmetic: "the busiest host is computing most of the time",
  "messaging in the hosts": "the busiest host is sending and receiving most of the time",
  broker: "the broker fills its machine, or the core that reads one host's connection",
  cores: "the hosts and the broker wait for a machine's cores",
  "network bandwidth": "the port of the broker's machine is full",
  latency: "nothing is saturated, and each step waits for its hops through the broker",
  coordinator: "converting operands, starting batches and checking answers take longer than their steps",
  "warm-up": "the run is so short that loading the hosts takes most of it",
};

export function setting({ bits: size, blocks, network, points }: Forecast): string {
  const rate = network.bitsPerSecond === null ? "unlimited" : `${bits(network.bitsPerSecond)}/s`;
  return (
    `${size} bits, ${plural(blocks, "block")}; machines of ${plural(points[0].cores, "core")}, ` +
    `${wallTime(network.latencyUs / 1e6)} apart, with ${rate} ports; one broker, on the first machine.`
  );
}

export interface RateTable {
  readonly title: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** From this column on, cells are words. */
export const FIRST_TEXT_COLUMN = 5;

export function rateTables({ points, op, count: cases }: Forecast): RateTable[] {
  const headings = ["machines", "multiplications/s", "hosts", "lanes", "batches", "transport", "limit"];
  const row = (machines: number, found: ForecastPoint | ClusterAdvice): string[] => [
    count(machines),
    perSecond(found.multiplicationsPerSecond),
    ...[found.hosts, found.lanes, found.batches].map(String),
    found.transport,
    found.machines < machines ? `${found.limit}; uses ${plural(found.machines, "machine")}` : found.limit,
  ];
  return [
    {
      title: `Predicted for these flags (${plural(cases, "case")} of ${op})`,
      headings,
      rows: points.map((point) => row(point.machines, point)),
    },
    {
      title: "Predicted for a long run, with the best settings found",
      headings,
      rows: points.map(({ machines, best }) => row(machines, best)),
    },
  ];
}

export function notes({ points, calibration, checkedMultiplicationsPerSecond: checked }: Forecast): string[] {
  const limits = new Set(points.flatMap(({ limit, best }) => [limit, best.limit]));
  const outruns = points.some(
    (point) => Math.max(point.multiplicationsPerSecond, point.best.multiplicationsPerSecond) > checked,
  );
  const busy = `Other work took ${percent(calibration.busyShare)} of this computer, so expect these rates to be too low.`;
  return [
    ...(calibration.busyShare > BUSY_SHARE ? [busy] : []),
    ...[...limits].map((limit) => `${limit}: ${MEANINGS[limit]}.`),
    ...(points.some(({ machines, best }) => best.machines < machines)
      ? ["Machines that one run cannot use can each take a run of their own, with a share of the cases."]
      : []),
    `These rates leave out most of the check of the answers, as a run's does. The coordinator checks ${perSecond(checked)} ` +
      `multiplications/s${outruns ? ", so no whole command is faster than that" : ""}.`,
  ];
}
