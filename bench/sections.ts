import { planMachine } from "@systole/machines";
import type { RunRecord } from "@systole/runner";
import { cores } from "./cores.ts";
import { type FloorWork, runFloor } from "./floor.ts";
import { forecast, namespaces } from "./forecast.ts";
import { block } from "./own-block.ts";
import { moduli, paths } from "./paths.ts";
import { processes, thousand } from "./processes.ts";
import { modulusOf, PER_SECOND, pow, type Section, SPLIT } from "./section.ts";
import { rtl, verilator, wasm } from "./simulators.ts";
import { rate, systole } from "./systole.ts";
import { interleave } from "./table.ts";
import { rateOnBroker } from "./watcher.ts";
import { plot, workers } from "./workers.ts";

/** The same frames as a run whose batches were all in flight at once. */
function floorOf({ machine, cluster, checked, traffic }: RunRecord): FloorWork {
  const netlist = planMachine({ bits: machine.bits }).netlist();
  const batches = checked / cluster.lanes;
  return {
    netlist,
    hosts: cluster.hosts,
    lanes: cluster.lanes,
    batches,
    steps: Math.round(traffic.messages / machine.blocks / batches),
  };
}

const floor: Section = async function* ({ sizes, rounds }) {
  for (const bits of sizes) {
    const share = (1024 / bits) ** 2;
    for (const [lanes, exponentBits] of [
      [256, 192 * share],
      [1, 768 * share],
    ]) {
      const [ours, theirs]: number[][] = [[], []];
      for (let round = 0; round < rounds; round++) {
        const { record } = await systole(pow(bits, 4 * lanes, exponentBits, `--lanes ${lanes} --batches 4 ${SPLIT}`));
        ours.push(record.wall.multiplicationsPerSecond);
        theirs.push(record.wall.multiplications / (await runFloor(floorOf(record), "fabric-client")).runSeconds);
      }
      const name = `${bits} bits, nats on 2 hosts, ${lanes} lane${lanes === 1 ? "" : "s"}, against the floor`;
      yield { name, unit: PER_SECOND, ours, theirs, goal: { atLeast: 0.75 } };
    }
  }
};

const latency: Section = async function* ({ rounds }) {
  const m = modulusOf(1024);
  const seconds = (args: string) => async (): Promise<number> => (await systole(args)).seconds;
  const [mul, pairing] = await interleave(rounds, [
    seconds(`mul ${m / 3n} ${m / 5n} --mod ${m}`),
    seconds("pairing --hosts 2"),
  ]);
  yield { name: "`systole mul` at 1024 bits, whole process", unit: " s", ours: mul, goal: { atMost: 1 } };
  yield { name: "`systole pairing` on 2 hosts, whole process", unit: " s", ours: pairing, goal: { atMost: 20 } };
};

const footprint: Section = async function* () {
  const peakMb = (count: number) => async (): Promise<number> =>
    (await systole(pow(1024, count, 4, "--lanes 256"), 100)).peakPssBytes / 1e6;
  const [ours, theirs] = await interleave(1, [peakMb(200_000), peakMb(20_000)]);
  yield { name: "Peak PSS, `--count` 200,000 against 20,000", unit: " MB", ours, theirs, goal: { atMost: 1.2 } };
};

const checkpoints: Section = async function* ({ rounds }) {
  for (const [transport, count] of [
    ["hybrid", 1024],
    ["nats", 64],
  ] as const) {
    const args = pow(1024, count, 1024, `${SPLIT} --transport ${transport}`);
    const [ours, theirs] = await interleave(rounds, [() => rate(args), () => rate(`${args} --checkpoint-steps 0`)]);
    yield {
      name: `Checkpoints against none, ${transport} on 2 hosts`,
      unit: PER_SECOND,
      ours,
      theirs,
      goal: { atLeast: 0.95 },
    };
  }
};

const dashboard: Section = async function* ({ rounds }) {
  const args = pow(1024, 512, 384, `--lanes 256 ${SPLIT}`);
  const [ours, theirs] = await interleave(rounds, [() => rateOnBroker(args, true), () => rateOnBroker(args, false)]);
  yield {
    name: "A watching dashboard against none, nats on 2 hosts",
    unit: PER_SECOND,
    ours,
    theirs,
    goal: { atLeast: 0.95 },
  };
};

const fold: Section = async function* ({ rounds }) {
  const args = pow(2048, 256, 128, "--transport memory --replicas 1");
  for (const flags of ["--fold 1x1", "--fold 2x4 --pipeline 6", "--fold 17x17 --pipeline 6", "--fold 33x1"]) {
    const [ours, theirs] = await interleave(rounds, [() => rate(`${args} ${flags}`), () => rate(args)]);
    const name = `2048 bits in memory, \`${flags}\` against unfolded`;
    yield { name, unit: PER_SECOND, ours, theirs, goal: { atLeast: 0.5 } };
  }
};

export const SECTIONS: Readonly<Record<string, Section>> = {
  ...{ verilator, wasm, cores, paths, moduli, floor, processes },
  ...{ latency, footprint, checkpoints, dashboard, fold, block },
};

export const NAMED_ONLY: Readonly<Record<string, Section>> = { rtl, thousand, forecast, namespaces, workers, plot };
