import { planMachine } from "@systole/machines";
import { hex, modPow, product, Random } from "@systole/rns";
import { stressCases } from "@systole/workloads";
import { describe, expect, onTestFinished, test } from "vitest";
import { Session } from "../src/session.ts";
import { readSettings } from "../src/settings/settings.ts";
import { runCases } from "./support.ts";

function open(settings) {
  const session = new Session(readSettings({ transport: "memory", ...settings }));
  onTestFinished(() => session.close());
  return session;
}

async function run(settings, items) {
  const record = await runCases(settings, items);
  return { ...record, values: record.results.map(({ value }) => value) };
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
    const usual = planMachine({ arch, bits: 128 }).description.montgomery;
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

  test("has the same values and chip times on every transport", async () => {
    const settings = { arch, rowers: 2, linkLatency: "3ns", hosts: 2 };
    const calm = await run(settings, powers(96, 3));
    for (const cluster of [{ transport: "nats" }, { transport: "hybrid" }]) {
      const other = await run({ ...settings, ...cluster }, powers(96, 3));
      expect([other.values, other.chip.operationNs, other.wrong]).toEqual([calm.values, calm.chip.operationNs, 0]);
    }
  });

  test.each([
    "xi-b.rower1",
    "bus.xi-a.rest:2:40",
    arch === "bajard" ? "beta" : "k-a",
    "digits.rower0",
    "carry.rower0",
    "fits0.rower0",
  ])("a flipped bit on %s makes the first lane wrong, and no other", async (flipBit) => {
    const { results } = await run({ arch, rowers: flipBit.startsWith("fits") ? 1 : 3, flipBit }, powers(96, 2));
    expect(results.map(({ ok }) => ok)).toEqual([false, true]);
  });

  test("refuses to flip a link in a step that does not use it", async () => {
    await expect(run({ arch, flipBit: "xi-b.rower0:0" }, powers(64, 1))).rejects.toThrow(/carries nothing in step 0/);
  });

  test.each([1, 2, 5, 9])(
    "counts the paper's multiplications, and the ROM that it loads, on %i Rowers",
    async (rowers) => {
      const { chip, machine } = await run({ arch, rowers }, powers(256, 1, 2));
      const n = machine.montgomery.baseSize;
      expect(chip.channelMultiplications).toBe(arch === "bajard" ? 2 * n * n + 10 * n + 4 : 2 * n * n + 9 * n);
      const narrow = arch === "bajard" ? Math.log2(Number(machine.montgomery.redundant)) : 0;
      expect(chip.bitsMoved).toBe(2 * n * 32 + (narrow || 2 * n));
      expect(chip.stepNs).toBe(10 * Math.ceil(n / rowers) * (2 * n + (narrow ? 8 : 9)));
      const { roms } = planMachine({ arch, rowers, bits: 256 }).load(5n);
      const bitsOf = ({ moduli, ...tables }) =>
        Object.values(tables).reduce((sum, words) => sum + words.length * (moduli.length === 1 ? narrow : 32), 0);
      expect(roms().reduce((sum, rom) => sum + bitsOf(rom), 0)).toBe(machine.romBits);
    },
  );

  test("says which flags it ignores, and refuses a channel count that it cannot have", () => {
    const plan = (settings) => planMachine({ arch, bits: 64, ...settings }).description;
    expect(plan({ clock: "1GHz", rowers: 2 })).toMatchObject({ notes: [], timingProfile: "clock-1000MHz", blocks: 3 });
    expect(plan({ topology: "tree", blockChannels: 2 }).notes).toEqual([
      expect.stringMatching(/--block-channels, --topology have no/),
    ]);
    expect(plan({ rowers: 9 }).notes).toEqual([expect.stringMatching(/only 3 of the 9 Rowers/)]);
    expect(() => plan({ channels: arch === "bajard" ? 8 : 7 })).toThrow(/--channels cannot be/);
  });
});

test.each([
  [{ arch: "cox-rower", alphaBits: 1 }, /the Cox's k is too small/],
  [{ arch: "cox-rower", channels: 16 }, /left the range A|the Cox's k/],
  [{ arch: "bajard", channels: 17 }, /left the range A/],
])("%j is refused, and when forced says why it is wrong", async (settings, cause) => {
  await expect(run(settings, powers(256, 4))).rejects.toThrow(/unproven.*nearest proven design is --arch/);
  const { failures } = await run({ ...settings, allowUnproven: true }, powers(256, 4));
  expect(failures.map(({ note }) => note)).toEqual(new Array(4).fill(expect.stringMatching(cause)));
});

test.each([0, 4, 25])("with %i ns a turn, the bus takes as long as it would word by word", async (turnNs) => {
  const { chip } = await run({ arch: "cox-rower", linkLatency: `${turnNs}ns` }, powers(256, 1, 2));
  let ns = 0;
  for (const products of [4, 3]) {
    const startNs = ns + 10 * products;
    for (let word = 1; word <= 9; word++) ns = Math.max(ns, startNs + word * turnNs) + 10;
    // The last k crosses its own line, and is multiplied.
    ns += turnNs + 10;
  }
  expect([chip.multiplyNs, chip.stepNs]).toEqual([ns, ns]);
  if (turnNs > 10) expect(chip.verdict).toMatchObject({ limit: "broadcast bus", communication: true });
});

test.each([
  ["left-to-right", 890e3],
  ["window", 1.1e6],
])("kawamura-1024 is within a twentieth of the paper's rate, %s", async (schedule, published) => {
  const { chip, wrong } = await run({ preset: "kawamura-1024", schedule }, powers(1024, 2, 1024));
  expect([wrong, chip.multiplyNs, chip.channelMultiplications]).toEqual([0, 750, 2 * 33 * 33 + 9 * 33]);
  expect(Math.abs(1024e9 / chip.operationNs / published - 1)).toBeLessThan(0.05);
  expect(chip.bitsPerSecond).toBe(Math.round(1024e9 / chip.operationNs));
});

test("a Cox-Rower runs sums of products on given bases with moduli above 2^r", async () => {
  const near = (...offsets) => offsets.map((offset) => 2n ** 33n + BigInt(offset));
  const bases = { b: near(-1, -9, 3, 11, 5, 9, -31, 15), a: near(0, 1, -3, 17, -13, -21, -25, -33) };
  const session = open({});
  const machine = planMachine({ preset: "yao-254" }, { demand: (z) => 22n * z * z });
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
    { entering: () => true, leaving: true },
  );
  const cluster = await session.cluster();
  await cluster.prepare(machine);
  const { outputs } = await cluster.run(loaded, job, {});
  expect(outputs).toEqual(x.map((a, lane) => [(a * y[lane] + a * a) % m, (7n * y[lane]) % m]));
});
