// Real hosts and a real coordinator in one thread, whose clerks can be made to lie.
import { modPow, Random } from "@systole/rns";
import { ANY_POWER, stressCases } from "@systole/workloads";
import { expect, test } from "vitest";
import { timedClerk } from "../../cluster/test/faults/clerk.ts";
import { createWorld } from "../../cluster/test/faults/world.ts";
import { readSettings, withSession } from "../src/index.ts";

const POWERS = { op: "pow", bits: 64, exponentBits: 8, count: 24, seed: 1 };
const RIGHT = [...stressCases(POWERS)].map(({ a, b, m }) => modPow(a, b, m));

/** `lies` changes, by host, the lines of each reply. */
async function play(settings, items, { lies = {}, values = true, audience = undefined } = {}) {
  const [results, errands, notes] = [[], [], []];
  const clerkOf = (name) =>
    timedClerk(0, (errand, reply) => {
      errands.push({ name, ...errand });
      if (!lies[name] || errand.kind === "make") return reply;
      return Buffer.from(lies[name](errand.kind, Buffer.from(reply).toString().split("\n")).join("\n"));
    });
  const open = async (options) => createWorld(options, { clerkOf }).cluster;
  const all = readSettings({ transport: "hybrid", hosts: 2, replicas: 2, lanes: 4, ...settings });
  const { record, failure } = await withSession(all, { open, notify: (note) => notes.push(note) }, (session) =>
    session.run(items, {
      workload: { command: "test" },
      audience,
      onResult: values ? (result) => results.push(result) : undefined,
    }),
  );
  return { ...record, failure, results, errands, notes };
}

const spoil = (line) => (BigInt(`0x${line}`) ^ 1n).toString(16);
const spoilFirst = (lied) => (kind, lines) => (kind === lied ? lines.with(0, spoil(lines[0])) : lines);

/** Cases as from a file: two moduli of one size in turn, and exponents of many lengths. */
function listed() {
  const random = new Random(5);
  const moduli = [2n ** 61n - 1n, 2n ** 61n - 31n];
  return Array.from({ length: 30 }, (_, i) => {
    const m = moduli[i % 2];
    return { ...ANY_POWER, id: `case ${i}`, a: random.bits(70) - 5n, b: random.bits(i % 9), m };
  });
}
/** The same cases, with a new modulus after every `alike` of them. */
const manyModuli = (alike) => () =>
  listed().map((item, i) => ({ ...item, m: 2n ** 60n + 2n * BigInt(1 + Math.floor(i / alike)) * 999983n + 1n }));
const formula = { format: 1, name: "f.mjs", inputs: 2, operations: [["multiply", 0, 1]], outputs: [2, 0] };

test.each([
  ["seeded powers", { linkLatency: "2ns" }, () => stressCases(POWERS)],
  ["products in flight", { inFlight: 3, lanes: 12 }, () => stressCases({ op: "mul", bits: 64, count: 150, seed: 2 })],
  ["split arrays", { hosts: 5, transport: "nats", schedule: "right-to-left" }, () => stressCases(POWERS)],
  ["a technology", { tech: "osu018", pipeline: 4, fold: "1x2" }, () => stressCases(POWERS)],
  ["a device", { device: "ecp5-85f", pipeline: 4, arch: "cox-rower" }, () => stressCases(POWERS)],
  ["a preset", { preset: "kong-64", chipLatency: "3ns" }, () => stressCases(POWERS)],
  ["listed powers", { schedule: "window" }, listed],
  ["listed powers on cox-rower", { arch: "cox-rower" }, listed],
  ["a modulus each", {}, manyModuli(1)],
  ["a modulus each, on split arrays", { hosts: 4, transport: "nats", chips: "1x2" }, manyModuli(1)],
  ["a modulus for two cases, on cox-rower", { arch: "cox-rower" }, manyModuli(2)],
  ["a modulus a batch", {}, manyModuli(4)],
  [
    "a formula on bajard",
    { arch: "bajard" },
    () => stressCases({ op: "formula", formula, bits: 61, count: 13, seed: 1 }),
  ],
])("replicas give the values, order and chip times of one: %s", async (_, settings, items) => {
  const one = await play({ ...settings, hosts: 1, replicas: 1 }, items());
  const two = await play(settings, items());
  expect([two.failure, two.wrong, two.cluster.replicas, one.cluster.replicas]).toEqual([undefined, 0, 2, 1]);
  expect(two.results).toEqual(one.results);
  const unplaced = ({ chip }) => ({ ...chip, blocks: chip.blocks.map((block) => ({ ...block, host: null })) });
  expect(unplaced(two)).toEqual(unplaced(one));
  expect(two.wall.multiplications).toBe(one.wall.multiplications);
  expect(new Set(two.errands.map(({ kind }) => kind))).toEqual(new Set(["make", "read", "check"]));
});

test.each([
  ["a modulus each", manyModuli(1), 7],
  ["a modulus a batch", manyModuli(4), 7],
  ["one modulus", manyModuli(30), 0],
])("hosts make the ROMs that no other batch needs: %s", async (_, items, made) => {
  const { errands, results } = await play({}, items());
  expect(results.map(({ value }) => value)).toEqual(items().map(({ a, b, m }) => modPow(a, b, m)));
  // There are eight batches, and the coordinator makes the first.
  const withRoms = errands.filter(({ name, roms }) => roms && name.startsWith("host"));
  expect(new Set(withRoms.map(({ order }) => order.id)).size).toBe(made);
});

test("hosts make their own batches, check each other's, and are never shown an answer", async () => {
  const { errands, checked, wrong } = await play({}, stressCases(POWERS), { values: false });
  expect([checked, wrong]).toEqual([24, 0]);
  const doers = (kind) =>
    new Map(errands.flatMap((errand) => (errand.kind === kind ? [[errand.order.cases.from.index, errand.name]] : [])));
  const [readers, checks] = [doers("read"), doers("check")];
  // The coordinator makes the first batch itself.
  expect([...readers.keys()].sort((a, b) => a - b)).toEqual([4, 8, 12, 16, 20]);
  for (const [first, name] of readers) expect([name, checks.get(first)].sort()).toEqual(["host-0", "host-1"]);
  for (const { order } of errands.filter(({ kind }) => kind === "check"))
    expect([Object.keys(order), Object.keys(order.cases)]).toEqual([["cases"], ["stress", "from", "count"]]);
});

test("a dashboard sees one replica's blocks, and the hosts and results of all", async () => {
  const told = [];
  const audience = { watching: true, open: (greet) => greet(), send: (message) => told.push(message), close() {} };
  await play({}, stressCases(POWERS), { audience });
  const all = (type) => told.filter((message) => message.type === type);
  expect([all("picture").length, all("sample").length]).toEqual([1, 1]);
  expect(all("placement").map(({ hosts }) => [...new Set(hosts)])).toEqual([["host-0"]]);
  const { checked, wall } = all("pulse").at(-1).pulse;
  expect([checked, wall.hosts.map(({ name }) => name)]).toEqual([24, ["host-0", "host-1"]]);
});

test.each([true, false])("a host that lies about values is caught at each (values wanted: %s)", async (values) => {
  const run = await play({}, stressCases(POWERS), { lies: { "host-1": spoilFirst("read") }, values });
  const spoilt = run.errands.filter(({ name, kind }) => name === "host-1" && kind === "read");
  const ids = spoilt.map(({ order }) => order.cases.from.index + 1).sort((a, b) => a - b);
  expect(ids.length).toBeGreaterThan(0);
  expect([run.checked, run.wrong, run.cluster.recoveries]).toEqual([24, ids.length, 0]);
  expect(run.failures.map(({ id }) => Number(id))).toEqual(ids);
  expect(run.failures[0].note).toMatch(
    `in a host (host-1 played it); the right answer is 0x${RIGHT[ids[0] - 1].toString(16)}`,
  );
});

test.each([
  ["a wrong number", spoilFirst("check")],
  ["too few lines", (kind, lines) => (kind === "check" ? lines.slice(0, -1) : lines)],
  ["nonsense", (kind, lines) => (kind === "check" ? ["all is well"] : lines)],
])("a host that checks with %s is expelled, and costs no result", async (_, lie) => {
  const { results, cluster, wrong } = await play({}, stressCases(POWERS), { lies: { "host-1": lie } });
  expect([wrong, results.map(({ value }) => value)]).toEqual([0, RIGHT]);
  expect(cluster.recoveryCauses).toEqual([expect.stringMatching(/^host host-1 gave a wrong check for case "\d+"$/)]);
});

test("with --max-recoveries 0, a wrong check ends the run", async () => {
  const { failure } = await play({ maxRecoveries: 0 }, stressCases(POWERS), {
    lies: { "host-1": spoilFirst("check") },
  });
  expect(failure.message).toMatch(/failed because host host-1 gave a wrong check/);
});

test("what is no answer is a wrong result", async () => {
  const lies = { "host-1": (kind, lines) => (kind === "read" ? ["0xzz", "", lines[2]] : lines) };
  const { results, failure } = await play({}, stressCases(POWERS), { lies });
  expect(failure).toBeUndefined();
  expect(results.slice(4, 8).map(({ ok, value }) => [ok, value])).toEqual([
    [false, null],
    [false, null],
    [true, RIGHT[6]],
    [false, null],
  ]);
});

test("two hosts that agree on wrong values are caught by the audit", async () => {
  // Once the first batch is past, every host spoils every value and every check alike.
  const stress = { op: "mul", bits: 32, count: 2048, seed: 1 };
  const [first] = stressCases(stress);
  const honest = ((first.a * first.b) % first.m).toString(16);
  const lie = (_, lines) => (lines[0] === honest ? lines : lines.map(spoil));
  const lies = { "host-0": lie, "host-1": lie };
  const { wrong, checked, cluster } = await play({ lanes: 512 }, stressCases(stress), { lies, values: false });
  expect(checked).toBe(2048);
  expect(wrong).toBeGreaterThanOrEqual(512);
  expect(cluster.recoveryCauses[0]).toMatch(/gave a wrong check/);
});

test("what a file expects is still held against a value that hosts agree on", async () => {
  const items = listed().map((item, i) => (i === 27 ? { ...item, expected: item.m } : item));
  const { failures } = await play({}, items);
  expect(failures).toMatchObject([{ id: "case 27", note: expect.stringMatching(/agree, but the case expects/) }]);
});
