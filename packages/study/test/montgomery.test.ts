import { planCoxRower, planMachine } from "@systole/machines";
import { hex, modPow, product, Random } from "@systole/rns";
import { describe, expect, onTestFinished, test } from "vitest";
import { readSettings, Session, stressCases } from "../src/index.ts";

function open(settings) {
  const session = new Session(readSettings({ transport: "memory", ...settings }));
  onTestFinished(() => session.close());
  return session;
}

async function run(settings, items) {
  const values = [];
  const outcome = await open(settings).run(items, {
    workload: { command: "test" },
    onResult: ({ value }) => void values.push(value),
  });
  if (outcome.failure) throw outcome.failure;
  return { ...outcome.record, values };
}

const reference = ({ op, a, b, m }) => (op === "mul" ? (a * b) % m : modPow(a, b, m));
const powers = (bits, count, exponentBits = 24) => [...stressCases({ op: "pow", bits, count, exponentBits, seed: 3 })];

/** Products and powers of the operands at the ends of the range. */
function corners(m) {
  const operands = [...new Set([0n, 1n % m, m / 2n, m - 1n])];
  return operands.flatMap((a) => [
    ...operands.map((b) => ({ op: "mul", id: "", a, b, m })),
    ...[0n, 1n, 2n, 0x1f3n].map((b) => ({ op: "pow", id: "", a, b, m })),
  ]);
}

describe.each(["cox-rower", "bajard"])("%s", (arch) => {
  test.each([
    {},
    { rowers: 1 },
    { rowers: 3, schedule: "window" },
    { width: 12, schedule: "right-to-left" },
    { width: 33, rowers: 2 },
    { width: 64 },
  ])("gives plain answers for any modulus with %j", async (settings) => {
    const moduli = [1n, 2n, 3n, 2n ** 32n, 2n ** 96n - 1n, 2n ** 127n, new Random(1).fullBits(150)];
    const cases = moduli.flatMap(corners);
    expect((await run({ arch, ...settings }, cases)).values).toEqual(cases.map(reference));
  });

  test("changes its base for a modulus that shares factors with it", async () => {
    const usual = planMachine({ ...open({ arch }).machineOptions, bits: 128 }).description.montgomery;
    const m = product(usual.b.slice(1).map(BigInt));
    const cases = [...corners(2n ** 127n + 1n), ...corners(m)];
    expect((await run({ arch, bits: 128 }, cases)).values).toEqual(cases.map(reference));
    expect((await run({ arch, bits: 128 }, corners(m))).machine.montgomery.b).not.toContain(usual.b[1]);
  });

  test.each(["left-to-right", "right-to-left", "window"])(
    "has the same chip times for any hosts and lanes, %s",
    async (schedule) => {
      const settings = { arch, schedule, rowers: 3, linkLatency: "3ns", linkBandwidth: "2Gb/s" };
      const times = [];
      for (const cluster of [{}, { hosts: "per-block", lanes: 1 }, { hosts: 2, lanes: 3 }]) {
        const { chip, wrong } = await run({ ...settings, ...cluster }, powers(128, 5));
        expect(wrong).toBe(0);
        times.push({ ...chip, blocks: chip.blocks.map(({ busyNs }) => busyNs) });
      }
      expect(times[1]).toEqual(times[0]);
      expect(times[2]).toEqual(times[0]);
    },
  );
});

test("a Cox-Rower runs sums of products on given bases with moduli above 2^r", async () => {
  const near = (...offsets) => offsets.map((offset) => 2n ** 33n + BigInt(offset));
  const bases = { b: near(-1, -9, 3, 11, 5, 9, -31, 15), a: near(0, 1, -3, 17, -13, -21, -25, -33) };
  const session = open({});
  const options = { ...session.machineOptions, bits: 254, demand: (z) => 22n * z * z };
  const machine = planCoxRower(options, { bits: 254, width: 33, baseSize: 8, bases });
  expect(machine.description).toMatchObject({ proven: true, linkBits: 34, montgomery: { a: bases.a.map(hex) } });
  expect(() => machine.load(3n * bases.b[0])).toThrow(/shares a factor/);

  const m = 2n ** 254n - 245n;
  const loaded = machine.load(m);
  const random = new Random(2);
  const [x, y] = [0, 1].map(() => [0n, m - 1n, random.below(m)]);
  const local = [
    { op: "multiply", to: 3, a: 0, b: 1 },
    { op: "multiply", to: 4, a: 0, b: 0 },
    { op: "add", to: 3, a: 3, b: 4 },
  ];
  const reductions = [
    { a: 3, b: null, to: 0 },
    { a: 1, b: 2, to: 1 },
  ];
  const job = loaded.wrap(
    {
      program: {
        registers: 5,
        bodies: [{ phase: 0, local, reductions }],
        schedule: [0],
        control: new Uint8Array(),
        outputs: [0, 1],
      },
      lanes: 3,
      inputs: [x, y, (7n * loaded.reducer.radix) % m],
      laneSteps: [1, 1, 1],
      multiplications: 6,
    },
    true,
  );
  const cluster = await session.cluster();
  await cluster.prepare(machine);
  const { outputs } = await cluster.run(loaded, job, {});
  expect(outputs).toEqual(x.map((a, lane) => [(a * y[lane] + a * a) % m, (7n * y[lane]) % m]));
});
