import { intervalOf } from "@systole/model";
import { estimateRun, readSettings, Session } from "@systole/runner";
import { stressCases } from "@systole/workloads";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runCases } from "../../packages/runner/test/support.ts";

// Machines of 100 bits, with every fold, pipeline, cut and number in flight. SYSTOLE_RUNS tries more of them.
const RUNS = Number(process.env.SYSTOLE_RUNS ?? 1);
const upTo = (max) => fc.integer({ min: 1, max });
const grid = ([rows, columns]) => `${rows}x${columns}`;

const common = {
  pipeline: fc.constantFrom(undefined, undefined, 1, 3, 6),
  inFlight: fc.constantFrom(1, 1, 2, 3, 7),
  linkLatency: fc.constantFrom("0ns", "1301ps", "17ns"),
  chipLatency: fc.constantFrom("0ns", "2ns", "100003ps"),
  chipBandwidth: fc.constantFrom("unlimited", "900Mb/s", "11Gb/s"),
  schedule: fc.constantFrom("left-to-right", "left-to-right", "right-to-left"),
};
// With two channels a block, the array is 5 × 5.
const arrays = fc.option(fc.tuple(upTo(5), upTo(5)), { nil: undefined, freq: 3 }).chain((fold) =>
  fc.record({
    ...common,
    blockChannels: fc.constant(2),
    fold: fc.constant(fold && grid(fold)),
    chips: fc.tuple(...(fold ?? [5, 5]).map(upTo)).map(grid),
    shareGamma: fc.boolean(),
    topology: fc.constantFrom("chain", "tree"),
    feedback: fc.constantFrom("ideal", "bus", "mesh"),
  }),
);
const rows = fc.record({ ...common, topology: fc.constant("row"), chips: fc.constantFrom("1x2", "1x3") });
const rowers = upTo(4).chain((count) =>
  fc.record({
    ...common,
    arch: fc.constantFrom("cox-rower", "bajard"),
    rowers: fc.constant(count),
    chips: upTo(count).map((chips) => grid([1, chips])),
  }),
);

/** The machine once more, rebuilt so that the named parts take no time. */
function without(machine, names) {
  const netlist = machine.netlist();
  const stage = (old) => ({
    ...old,
    ...(names.includes(old.label) && { delayPs: 0, intervalPs: 0 }),
    local: names.includes("channel-local arithmetic") ? undefined : old.local,
  });
  const link = (old) =>
    old.wire && names.includes(machine.wireNames?.[old.wire.group] ?? old.wire.group)
      ? { ...old, wire: { ...old.wire, latencyPs: 0, serialPs: 0, holdPs: 0 } }
      : old;
  const components = netlist.components.map((unit) => ({ ...unit, stages: unit.stages.map(stage) }));
  const changed = { ...netlist, components, links: netlist.links.map(link) };
  return { ...machine, netlist: () => changed };
}

function busiestNs({ components, links }) {
  const held = new Map();
  for (const { name, stages } of components) {
    for (const stage of stages.filter(({ phase }) => phase === 0)) {
      const wires = stage.outputs
        .flatMap((id) => links[id].wire ?? [])
        .map((wire) => [`wire ${wire.name}`, wire.holdPs]);
      for (const [key, ps] of [[name, intervalOf(stage)], ...wires]) held.set(key, (held.get(key) ?? 0) + ps);
    }
  }
  return Math.max(...held.values()) / 1000;
}

async function check(settings) {
  const work = { op: "pow", bits: 100, count: settings.inFlight, seed: 1, exponentBits: 4 };
  const cases = [...stressCases(work)];
  const run = (more) => runCases({ ...settings, ...more }, cases);
  const hostless = ({ chip }) => ({ ...chip, blocks: chip.blocks.map(({ host: _, ...block }) => block) });
  const record = await run({});
  const { chip } = record;
  expect(record.results.map(({ value }) => BigInt(value))).toEqual(cases.map(({ a, b, m }) => a ** b % m));
  const spread = await run({ hosts: Math.min(3, chip.blocks.length), checkpointSteps: 2 });
  expect([spread.results, hostless(spread)]).toEqual([record.results, hostless(record)]);

  const session = new Session(readSettings({ ...settings, transport: "memory" }));
  try {
    const [machine, cluster] = [session.machineFor(cases[0]), await session.cluster()];
    const loaded = machine.load(cases[0].m);
    const job = session.workshop.recipeFor(cases[0]).job(cases, loaded);
    for (const { name, speedup } of chip.verdict.limits) {
      const changed = without(machine, name.split(" + "));
      await cluster.prepare(changed);
      const { resultPs } = await cluster.run({ ...loaded, machine: changed }, job, { inFlight: settings.inFlight });
      expect(speedup ?? Infinity, name).toBeCloseTo((1000 * chip.operationNs) / resultPs.at(-1), 9);
    }
    expect(chip.intervalNs).toBeGreaterThanOrEqual(busiestNs(machine.netlist()) - 1e-9);
  } finally {
    await session.close();
  }
  expect(chip.criticalPath.lengthNs / (chip.criticalPath.span === "step" ? chip.stepNs : chip.operationNs)).toBeCloseTo(
    1,
    2,
  );

  // What a user can ask for with flags must come out as the verdict said.
  const estimate = (more) => estimateRun(readSettings({ ...settings, ...more }), work).chip;
  const crossings = chip.verdict.limits.find(({ name }) => name === "chip crossings");
  if (crossings) {
    const free = await run({ chipLatency: "0ns", chipBandwidth: "unlimited" });
    expect(crossings.speedup).toBeCloseTo(chip.operationNs / free.chip.operationNs, 9);
  }
  for (const { flag, speedup, copies = 1 } of chip.verdict.alternatives) {
    const flags = Object.fromEntries([...flag.matchAll(/--(\S+) (\S+)/g)].map((match) => match.slice(1)));
    expect(speedup, flag).toBeCloseTo((copies * chip.operationNs) / estimate(flags).operationNs, 9);
  }
  if (chip.portBalanceBitsPerSecond && !settings.pipeline) {
    const [balanced, unlimited] = [`${chip.portBalanceBitsPerSecond}b/s`, "unlimited"].map((chipBandwidth) =>
      estimate({ chipBandwidth }),
    );
    expect(balanced.stepNs / unlimited.stepNs).toBeCloseTo(2, 1);
  }
}

test.each([
  ["arrays", arrays, 5],
  ["a row", rows, 1],
  ["Rowers", rowers, 3],
])(
  "on %s: answers are BigInt's, hosts change no time, what-ifs are real runs, and the busiest part bounds the interval",
  async (_, machines, numRuns) => {
    await fc.assert(fc.asyncProperty(machines, check), { seed: 1, numRuns: RUNS * numRuns, endOnFailure: true });
  },
  RUNS * 120_000,
);
