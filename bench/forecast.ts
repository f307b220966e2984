// Predicted rates against measured ones. No case has a size or a number of lanes on which frames were timed.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { flagOf } from "@systole/options";
import { type RunRecord, readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import type { Calibration } from "../packages/study/src/forecast/calibrate.ts";
import { type Forecast, forecastPoints } from "../packages/study/src/forecast/forecast.ts";
import { Specimen } from "../packages/study/src/forecast/specimen.ts";
import type { Sites } from "../packages/study/src/forecast-options/index.ts";
import { PER_SECOND, type Section } from "./section.ts";
import { rate } from "./systole.ts";

export type Options = Readonly<Record<string, unknown>>;

type Case = readonly [
  transport: string,
  hosts: number,
  lanes: number,
  batches: number,
  exponentBits: number,
  delayMs: number,
  replicas?: number,
];

const CASES: Readonly<Record<number, readonly Case[]>> = {
  256: [
    ["nats", 1, 8, 1, 2000, 0],
    ["nats", 2, 100, 4, 700, 0],
    ["hybrid", 2, 400, 4, 1000, 0],
    ["nats", 2, 8, 4, 40, 2],
  ],
  // The last two are so short that their start counts.
  512: [
    ["nats", 2, 48, 4, 400, 0],
    ["nats", 1, 24, 2, 12, 3],
    ["memory", 1, 200, 1, 512, 0],
    ["nats", 2, 24, 2, 16, 0],
  ],
  768: [
    ["nats", 1, 48, 2, 250, 0],
    ["hybrid", 2, 150, 2, 768, 0],
    ["nats", 2, 12, 1, 16, 4],
  ],
  1024: [
    ["memory", 1, 400, 1, 4096, 0],
    ["nats", 1, 100, 1, 300, 0],
    ["nats", 2, 8, 4, 200, 0],
    ["nats", 2, 100, 4, 100, 0, 2],
    ["hybrid", 2, 100, 4, 1024, 0],
    ["hybrid", 2, 32, 1, 300, 1],
    ["nats", 1, 8, 2, 6, 5],
  ],
  2048: [
    ["nats", 1, 8, 1, 100, 0],
    ["nats", 2, 100, 4, 40, 0],
    ["hybrid", 2, 400, 4, 150, 0],
    ["hybrid", 2, 400, 2, 300, 0, 2],
    ["memory", 2, 400, 2, 300, 0, 2],
    ["nats", 2, 32, 4, 12, 1],
  ],
  3072: [
    ["nats", 2, 24, 2, 30, 0],
    ["hybrid", 2, 200, 4, 100, 0],
  ],
};
const ACROSS_BITS = 1024;
const ACROSS: Case = ["hybrid", 2, 32, 2, 200, 0];
const ACROSS_MS = 2;
export const FORECAST_GOAL = { within: 0.3 };

function optionsOf(
  bits: number,
  [transport, hosts, lanes, batches, exponentBits, delayMs, replicas = 1]: Case,
): Options {
  const count = replicas * lanes * batches;
  return { bits, transport, hosts, replicas, lanes, batches, count, exponentBits, linkDelay: `${delayMs}ms` };
}

export function flagsOf(options: Options): string[] {
  return Object.entries(options).flatMap(([name, value]) => [flagOf(name), ...(value === true ? [] : [String(value)])]);
}

function specimenOf(options: Options): Specimen {
  const settings = readSettings(options);
  return new Specimen(settings, readStress(options, settings));
}

/** In a process of its own, as users have it. In this one V8 is warm, and a run's start would seem too cheap. */
async function forecastOf(options: Options): Promise<Forecast> {
  const args = ["dist/cli.js", "forecast", ...flagsOf(options), "--json"];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 120_000 });
  return JSON.parse(stdout) as Forecast;
}

export async function calibrate(options: Options): Promise<Calibration> {
  return (await forecastOf({ ...options, machines: 1 })).calibration;
}

/** For this computer, unless `site` says otherwise. */
export async function predict(options: Options, calibration: Calibration, site: Partial<Sites> = {}): Promise<number> {
  const sites = { machines: [1], cores: availableParallelism(), latencyUs: 0, bitsPerSecond: 1e10, ...site };
  const work = { specimen: specimenOf(options), calibration, count: Number(options.count) };
  const [point] = await forecastPoints(readSettings(options), work, sites);
  return point.multiplicationsPerSecond;
}

/** Each round calibrates anew, since a shared machine's speed drifts. */
export const forecast: Section = async function* ({ rounds }) {
  for (const [bits, cases] of Object.entries(CASES)) {
    const all = cases.map((each) => optionsOf(Number(bits), each));
    const [ours, theirs] = [0, 1].map(() => cases.map((): number[] => []));
    for (let round = 0; round < rounds; round++) {
      const calibration = await calibrate(all[0]);
      for (const [i, options] of all.entries()) theirs[i].push(await rate(`stress ${flagsOf(options).join(" ")}`));
      for (const [i, options] of all.entries()) ours[i].push(await predict(options, calibration));
    }
    for (const [i, [transport, hosts, lanes, batches, , delayMs, replicas]] of cases.entries()) {
      const name = `Forecast against run: ${bits} bits, ${transport} on ${hosts}${replicas ? " replicas" : ""}, ${batches} × ${lanes} lanes, ${delayMs} ms`;
      yield { name, unit: PER_SECOND, ours: ours[i], theirs: theirs[i], goal: FORECAST_GOAL };
    }
  }
  const { points, alone } = await forecastOf({ bits: 2048, count: 4096, cores: 16, machines: 32 });
  const [ours, theirs] = [points[0], alone].map(({ best }) => [best.multiplicationsPerSecond]);
  const name = "Forecast only: a long run at 2048 bits on 32 computers of 16 cores, against 1";
  yield { name, unit: PER_SECOND, ours, theirs, goal: { atLeast: 25 } };
};

/** It needs what delayed-link.sh does. */
export const namespaces: Section = async function* ({ rounds }) {
  const options = optionsOf(ACROSS_BITS, ACROSS);
  const args = [String(ACROSS_MS), ...flagsOf(options)];
  const [ours, theirs]: number[][] = [[], []];
  for (let round = 0; round < rounds; round++) {
    const calibration = await calibrate(options);
    const { stdout } = await promisify(execFile)("bench/delayed-link.sh", args, {
      timeout: 120_000,
      maxBuffer: 1 << 26,
    });
    const [roundTripMs, record] = stdout.split("\n");
    ours.push(await predict(options, calibration, { machines: [2], cores: 1, latencyUs: 500 * Number(roundTripMs) }));
    theirs.push((JSON.parse(record) as RunRecord).wall.multiplicationsPerSecond);
  }
  yield {
    name: `Forecast against run: two network namespaces, ${ACROSS_MS} ms apart`,
    unit: PER_SECOND,
    ours,
    theirs,
    goal: FORECAST_GOAL,
  };
};
