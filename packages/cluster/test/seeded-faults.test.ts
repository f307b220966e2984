// A sample of npm run soak. To replay a schedule and see its faults: npm run soak -- --from 17 --count 1
import { modPow } from "@systole/rns";
import { expect, test } from "vitest";
import { checkSchedule, SEEDS_A_SCENE } from "./faults/schedule.ts";
import { Hung, inVirtualTime } from "./faults/virtual-time.ts";
import { createWorld } from "./faults/world.ts";
import { machineOf, powBatch } from "./support.ts";

const seeds = Array.from({ length: 210 }, (_, i) => Math.floor(i / 3) * SEEDS_A_SCENE + (i % 3));
const played = [];

test.each(seeds)("schedule %i ends with the answers, chip times and wires of an undisturbed run", async (seed) => {
  played.push(await checkSchedule(seed));
});

test("many of them needed a recovery, in every kind of scene", () => {
  const recovered = played.filter(({ causes }) => causes.length > 0);
  expect(recovered.length).toBeGreaterThanOrEqual(seeds.length / 2);
  for (const trait of Object.keys(played[0].traits))
    expect(recovered.filter(({ traits }) => traits[trait]).length, trait).toBeGreaterThan(20);
});

test("a seed replays its schedule", async () => {
  for (const seed of [3, 30, 60, 90]) expect(await checkSchedule(seed)).toEqual(await checkSchedule(seed));
});

test("virtual time tells a hang, with and without timers", async () => {
  await expect(inVirtualTime(() => new Promise(() => {}))).rejects.toThrow(Hung);
  await expect(inVirtualTime(() => new Promise(() => setInterval(() => {}, 5000)))).rejects.toThrow(Hung);
});

/** Runs `work` on a new world in virtual time. */
function inWorld(options, work, broker = {}) {
  return inVirtualTime(async () => {
    const world = createWorld({ transport: "nats", attach: false, ...options }, broker);
    return work(world).finally(world.close);
  });
}

async function recoveriesOf(cluster, bits: number, exponentBits: number) {
  const { loaded, job, a, b, m } = powBatch(machineOf({ bits }), 1, 1, exponentBits);
  expect((await cluster.run(loaded, job)).outputs).toEqual([[modPow(a[0], b[0], m)]]);
  return cluster.statistics().recoveries;
}

const onLink = (subject) => subject.endsWith(".z.r1c2");

test.each([
  ["a link that loses every frame", onLink, {}, /no progress in 10 recoveries.*link z\.r1c2 never reached host/],
  ["a link that never comes live", onLink, { subscriptionMs: () => 0 }, /nothing sent on \S+z\.r1c2 reaches host/],
  ["a broker that delivers nothing", () => true, {}, /Lost the in-memory broker: no answer for 8\.0 s/],
])("%s ends the run, and is named", async (_name, loses, servers, message) => {
  const work = async ({ broker, cluster }) => {
    await cluster.prepare(machineOf({ bits: 128 }));
    broker.meddle = (subject, data) => (loses(subject) ? [] : [data]);
    await recoveriesOf(cluster, 128, 8);
  };
  await expect(inWorld({ hosts: 3 }, work, servers)).rejects.toThrow(message);
});

test("slow links are no stall, and seeded loss is recovered from", async () => {
  const recoveries = (faults) =>
    inWorld({ transport: "memory", hosts: 2, faults: { seed: "1", ...faults } }, ({ cluster }) =>
      recoveriesOf(cluster, 128, 24),
    );
  expect(await recoveries({ lossRate: 0, delayMs: 2000 })).toEqual([]);
  const lossy = await recoveries({ lossRate: 0.02, delayMs: 0 });
  expect(lossy.length).toBeGreaterThan(1);
  expect(await recoveries({ lossRate: 0.02, delayMs: 0 })).toEqual(lossy);
});

test("the control plane costs each host the same, however many there are", async () => {
  // On a fixed number of cores, a start and a step both take time in proportion to the hosts.
  const deliveriesEach = (bits: number, hosts: number) =>
    inWorld({ hosts, faults: { seed: "1", lossRate: 0, delayMs: hosts ** 0.5 } }, async ({ broker, cluster }) => {
      let deliveries = 0;
      broker.meddle = (subject, data) => {
        if (!subject.includes(".link.")) deliveries += subject.endsWith(".hosts") ? hosts : 1;
        return [data];
      };
      expect(await cluster.prepare(machineOf({ bits }))).toBe(hosts);
      await new Promise((resolve) => setTimeout(resolve, 50 * hosts));
      expect(await recoveriesOf(cluster, bits, 24)).toEqual([]);
      return deliveries / hosts;
    });
  const [few, many] = [await deliveriesEach(512, 81), await deliveriesEach(1024, 289)];
  expect(many).toBeLessThanOrEqual(1.1 * few);
  expect(few).toBeLessThan(15);
});
