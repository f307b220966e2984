// In virtual time blocks compute at once, so it is a host's clerk that makes it slow.
import { modPow } from "@systole/rns";
import { expect, test } from "vitest";
import { timedClerk } from "./faults/clerk.ts";
import { inVirtualTime } from "./faults/virtual-time.ts";
import { createWorld } from "./faults/world.ts";
import { machineOf, powBatch } from "./support.ts";

const machine = machineOf({ bits: 100 });
const { loaded, order, a, b, m } = powBatch(machine, 1, 2, 4);
const RIGHT = a.map((base, lane) => modPow(base, b[lane], m).toString(16)).join("\n");
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Workers with these hosts each, whose clerks take `clerkMs` unless `slow` names another time. */
function onWorkers({ computers, sideBySide = 99, clerkMs = 100, slow = {}, ...options }, work) {
  return inVirtualTime(async () => {
    const world = createWorld(
      { transport: "hybrid", hosts: "auto", replicas: "auto", attach: true, ...options },
      { computers, clerkOf: (name) => timedClerk(slow[name] ?? clerkMs) },
    );
    await world.cluster.prepare(machine, sideBySide);
    return work(world).finally(world.close);
  });
}

/** Plays `count` batches, so many at a time. Returns where and when each ended. */
async function feed(cluster, count: number, atOnce: number) {
  const ended = [];
  const lane = async () => {
    while (count-- > 0) {
      const { answers, placement } = await cluster.runOrder(loaded, order);
      expect(Buffer.from(answers).toString()).toBe(RIGHT);
      ended.push({ hosts: [...new Set(placement)].join(), atMs: performance.now() });
    }
  };
  await Promise.all(Array.from({ length: atOnce }, lane));
  return ended;
}

const causesOf = (cluster) => cluster.statistics().recoveries.map(({ cause }) => cause);

test("a replica that is three times as fast takes three times as many batches", () =>
  onWorkers({ computers: [1, 1], slow: { "b/0": 300 } }, async ({ cluster }) => {
    const ended = await feed(cluster, 40, 2);
    expect(ended.filter(({ hosts }) => hosts === "a/0")).toHaveLength(30);
  }));

test("an idle replica takes over the batch that waits behind a slow one's", () =>
  onWorkers({ computers: [1, 1], slow: { "b/0": 3000 } }, async ({ cluster }) => {
    const ended = await feed(cluster, 4, 4);
    expect(ended.map(({ hosts }) => hosts)).toEqual(["a/0", "a/0", "a/0", "b/0"]);
    expect(causesOf(cluster)).toEqual([]);
  }));

test("each replica of several hosts stays on one computer", () =>
  onWorkers({ computers: [2, 2], replicas: 2 }, async ({ cluster }) => {
    expect((await feed(cluster, 2, 2)).map(({ hosts }) => hosts).sort()).toEqual(["a/0,a/1", "b/0,b/1"]);
    expect(cluster.statistics().hosts.map(({ counters }) => counters.crossingBytes)).toEqual([0, 0, 0, 0]);
  }));

test.each([
  ["lost computer", (world) => world.switchOff("c"), (world) => world.switchOn("c")],
  ["partition", ({ routes }) => routes.cut(["c"], ["a", "b"], 7000), () => {}],
])("a %s costs one recovery, the others never pause, and it is taken on again", (_, strike, mend) =>
  onWorkers({ computers: [1, 1, 2], clerkMs: 250 }, async (world) => {
    const struckMs = performance.now() + 1100;
    setTimeout(strike, 1100, world);
    setTimeout(mend, 8100, world);
    const ended = await feed(world.cluster, 110, 4);
    expect(causesOf(world.cluster)).toEqual([expect.stringMatching(/^host c\/\d has not answered/)]);
    for (const name of ["a/0", "b/0"]) {
      const times = ended.filter(({ hosts }) => hosts === name).map(({ atMs }) => atMs);
      expect(times.at(-1)).toBeGreaterThan(struckMs + 10_000);
      // A batch takes 500 ms: one errand to make it, and one to read it.
      expect(Math.max(...times.slice(1).map((ms, i) => ms - times[i]))).toBeLessThanOrEqual(500);
    }
    const later = ended.filter(({ hosts, atMs }) => hosts.startsWith("c") && atMs > struckMs);
    expect(new Set(later.map(({ hosts }) => hosts)).size).toBe(2);
    expect(later[0].atMs).toBeGreaterThan(struckMs + 7000);
  }),
);

test("an array that is split over a cut route goes on without one of its ends", () =>
  onWorkers({ computers: [1, 1, 1], replicas: 1 }, async ({ cluster, routes }) => {
    expect((await feed(cluster, 1, 1))[0].hosts).toBe("a/0,b/0,c/0");
    routes.cut(["b"], ["c"]);
    expect((await feed(cluster, 1, 1))[0].hosts).toBe("a/0,b/0");
    expect(causesOf(cluster)).toEqual([expect.stringMatching(/never reached/), expect.stringMatching(/nothing sent/)]);
  }));

/** Who worked out each of `count` checks, asked for at once, of a batch that host a/0 played. */
async function checkers(cluster, count: number) {
  const { players } = await cluster.runOrder(loaded, order);
  expect(players.map(({ name }) => name)).toEqual(["a/0"]);
  const references = await Promise.all(Array.from({ length: count }, () => cluster.reference(order, players)));
  for (const { answers } of references) expect(Buffer.from(answers).toString()).toBe(RIGHT);
  return references.map(({ checker }) => checker?.name ?? "coordinator");
}

test.each([
  [[2, 2], {}, ["coordinator", "b/0", "b/1", "b/0"]],
  [[2], {}, ["coordinator", "a/1", "a/1", "a/1"]],
  [[1], {}, ["coordinator", "coordinator", "coordinator", "coordinator"]],
  [[1, 1], { "b/0": 1e9 }, ["coordinator", "coordinator"]],
])("with workers of %j hosts, and clerks as slow as %j, checks go to %j", (computers, slow, expected) =>
  onWorkers({ computers, slow }, async ({ cluster }) => {
    expect(await checkers(cluster, expected.length)).toEqual(expected);
  }),
);

test("a check that is lost on the way goes to somebody else, with no recovery", () =>
  onWorkers({ computers: [1, 2] }, async ({ cluster, broker }) => {
    let lost = 0;
    broker.meddle = (_, data) => (Buffer.from(data).includes("checked") && lost++ === 0 ? [] : [data]);
    expect(await checkers(cluster, 2)).not.toContain("b/0");
    expect([lost > 0, causesOf(cluster)]).toEqual([true, []]);
  }));

test("a host that was expelled is never claimed again", () =>
  onWorkers({ computers: [1, 1] }, async ({ cluster }) => {
    const { players } = await cluster.runOrder(loaded, order);
    cluster.expel(players[0], "lied");
    await sleep(1000);
    expect(new Set((await feed(cluster, 60, 1)).map(({ hosts }) => hosts))).toEqual(new Set(["b/0"]));
    expect(causesOf(cluster)).toEqual(["host a/0 lied"]);
  }));
