// Eight workers against one, each held to a share of this computer, and the forecast of both.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { RunRecord } from "@systole/runner";
import type { Calibration } from "../packages/study/src/forecast/calibrate.ts";
import { calibrate, FORECAST_GOAL, flagsOf, type Options, predict } from "./forecast.ts";
import { PER_SECOND, type Section } from "./section.ts";
import { SHARE_CORES, Shares } from "./shares.ts";
import { type Measured, systole } from "./systole.ts";
import { interleave } from "./table.ts";

const WORKERS = 8;

interface Case {
  readonly name: string;
  readonly atLeast: number;
  options(workers: number): Options;
}

// Eight workers get more work than one, so that both runs are about as long, and their start weighs the same.
const CASES: readonly Case[] = [
  {
    name: "replicas over nats",
    atLeast: 6,
    options: (workers) => ({ bits: 960, transport: "nats", count: 1024 * workers, exponentBits: 128 }),
  },
  {
    name: "replicas over hybrid",
    atLeast: 6,
    options: (workers) => ({ bits: 2048, transport: "hybrid", count: 1024 * workers, exponentBits: 384 }),
  },
  {
    name: "one array split over nats",
    atLeast: 3.5,
    // The array is 16 × 16, so each of eight workers has two columns.
    options: (workers) => ({
      bits: 960,
      transport: "nats",
      replicas: 1,
      count: 4096,
      batches: 16,
      exponentBits: workers === 1 ? 64 : 256,
    }),
  },
];

const rateOf = ({ record }: Measured): number => record.wall.multiplicationsPerSecond;
const wholeRateOf = ({ record, seconds }: Measured): number => record.wall.multiplications / seconds;

export const workers: Section = async function* ({ rounds }) {
  const shares = new Shares();
  try {
    const coordinator = shares.add();
    const urls = new Map([
      [WORKERS, await shares.cluster(WORKERS)],
      [1, await shares.cluster(1)],
    ]);
    const sizes = [...urls.keys()];
    const run = (size: number, options: Options, via: readonly string[]): Promise<Measured> =>
      systole(["stress", ...flagsOf({ ...options, nats: urls.get(size) })], 0, process.env, via);
    for (const { name, atLeast, options } of CASES) {
      const optionsFor = (size: number): Options => ({ hosts: size, attach: true, ...options(size) });
      // Workers outlive their runs, so they are timed once V8 has compiled their code.
      for (const size of sizes) await run(size, { ...optionsFor(size), exponentBits: 8 }, []);
      const calibrations: Calibration[] = [];
      const [many, one] = await interleave(
        rounds,
        sizes.map((size) => async () => {
          if (size === 1) calibrations.push(await calibrate(optionsFor(size)));
          return run(size, optionsFor(size), coordinator);
        }),
      );
      const title = `${WORKERS} workers against 1, at ${SHARE_CORES} of a core each: ${name}`;
      yield { name: title, unit: PER_SECOND, ours: many.map(rateOf), theirs: one.map(rateOf), goal: { atLeast } };
      const whole = { ours: many.map(wholeRateOf), theirs: one.map(wholeRateOf) };
      yield { name: "The same, from the command's start to its exit", unit: PER_SECOND, ...whole };
      for (const [i, size] of sizes.entries()) {
        const site = { machines: [size], cores: SHARE_CORES };
        const ours = await Promise.all(calibrations.map((calibration) => predict(optionsFor(size), calibration, site)));
        const theirs = [many, one][i].map(rateOf);
        yield {
          name: `Forecast against run: ${name}, on ${size}`,
          unit: PER_SECOND,
          ours,
          theirs,
          goal: FORECAST_GOAL,
        };
      }
    }
  } finally {
    await shares.remove();
  }
};

const PLOTTED = "--bits 960 --count 8192 --exponent-bits 32 --hosts 1,2,4,8";

/** Measures the README's plot again, with the sweep that a user would run on workers. */
export const plot: Section = async function* () {
  const shares = new Shares();
  try {
    const [file, ...coordinator] = shares.add();
    const url = await shares.cluster(WORKERS);
    await systole(`stress --bits 960 --count 4096 --exponent-bits 8 --hosts ${WORKERS} --nats ${url} --attach`);
    const sweep = `dist/cli.js sweep ${PLOTTED} --nats ${url} --attach --svg docs/images/scaling.svg --json`;
    const words = [...coordinator, process.execPath, ...sweep.split(" ")];
    const { stdout } = await promisify(execFile)(file, words, { maxBuffer: 2 ** 28 });
    const records: readonly RunRecord[] = JSON.parse(stdout);
    const [theirs, ...rates] = records.map(({ wall }) => [wall.multiplicationsPerSecond]);
    for (const [i, ours] of rates.entries())
      yield {
        name: `${records[i + 1].cluster.hosts} workers against 1, on equal work`,
        unit: PER_SECOND,
        ours,
        theirs,
      };
  } finally {
    await shares.remove();
  }
};
