// The real hosts and coordinator, in virtual time, on brokers that misbehave by a seed.
import { deepStrictEqual, ok } from "node:assert";
import { FEEDBACKS, TOPOLOGIES } from "@systole/machines";
import { modPow, Random } from "@systole/rns";
import { SCHEDULES } from "@systole/workloads";
import { machineOf, powBatch } from "../support.ts";
import { timedClerk } from "./clerk.ts";
import { inVirtualTime } from "./virtual-time.ts";
import { createWorld, FAULTS, inject, LOST_COMPUTER, PARTITIONS, SLOW_ROUTE } from "./world.ts";

/** Consecutive seeds disturb the same machine, cluster and work, so that they share one undisturbed run. */
export const SEEDS_A_SCENE = 50;

function sceneOf(number: number) {
  const random = new Random(`scene ${number}`);
  const pick = (choices) => choices[random.index(choices.length)];
  const machine = machineOf({
    arch: pick(["sor", "sor", "sor", "sor", "cox-rower", "bajard"]),
    bits: pick([40, 40, 40, 40, 40, 40, 40, 100]),
    topology: pick(TOPOLOGIES),
    feedback: pick(FEEDBACKS),
    schedule: pick(SCHEDULES),
  });
  // The hosts of each worker. Without any, the run starts hosts or attaches to loose ones.
  const computers = pick([[], [], [], [], [], [1, 1], [1, 1, 1], [1, 1, 1], [2, 2], [1, 2, 1]]);
  const hosts = computers.length > 0 ? "auto" : 2 + random.index(3);
  const sideBySide = pick([1, 2, 2, 3]);
  // The last batch then has a modulus for each lane, so that a clerk makes its ROMs.
  const count = Math.max(2, sideBySide);
  const mixed = pick([count - 1, -1, -1]);
  return {
    number,
    mixed,
    computers,
    sideBySide,
    options: {
      transport: pick(["nats", "hybrid"]),
      hosts,
      replicas: "auto",
      attach: computers.length > 0 || random.index(3) === 0,
      checkpointSteps: pick([0, 1, 4, 7]),
      hostTimeoutMs: pick([undefined, 1000, 1000, 1000, 1000]),
    },
    maxPayload: pick([700, 1 << 20, 1 << 20]),
    spread: random.index(3) === 0,
    clerkMs: pick([1, 1, 30, 250]),
    inFlight: pick([1, 1, 2, 3]),
    // The coordinator makes the first batch, and watches a wire of it. Clerks make the others.
    batches: Array.from({ length: count }, (_, i) => powBatch(machine, `${number} ${i}`, 3, 4, i === mixed)),
  };
}

const text = (bytes) => Buffer.from(bytes).toString();

async function playBatch(cluster, { loaded, job, order }, index: number, { inFlight, mixed }) {
  const tapped = [];
  const tap = { fromStep: 2, toStep: 7, links: [0], lanes: 1, stages: false };
  const onTap = ({ links }) =>
    void tapped.push(...links.map(({ step, arrivalPs, planes }) => [step, arrivalPs, planes.join()]));
  const { outputs, answers, resultPs, players } = await (index === 0
    ? cluster.run(loaded, job, { inFlight, tap, onTap })
    : cluster.runOrder(loaded, order, { inFlight, ownRoms: index === mixed }));
  const { answers: right, checker } = await cluster.reference(order, players);
  ok(players.length > 0 && !players.some(({ id }) => id === checker?.id), "no host checks its own work");
  const found = outputs ? outputs.map(([value]) => value.toString(16)).join("\n") : text(answers);
  return { found, right: text(right), resultPs, tapped };
}

/** `faults` are kinds, by the number of the message that they strike at. */
async function play(scene, faults: ReadonlyMap<number, string>, random?: Random) {
  const { computers, maxPayload, batches } = scene;
  const delays = new Random(scene.number);
  const subscriptionMs = scene.spread ? () => delays.index(400) : undefined;
  const log = [];
  let seen = 0;
  const work = async () => {
    const clerkOf = () => timedClerk(scene.clerkMs);
    const world = createWorld(scene.options, { maxPayload, subscriptionMs, computers, clerkOf });
    const { cluster } = world;
    world.broker.meddle = (subject, data) => {
      const kind = faults.get(seen++);
      if (!kind) return [data];
      log.push(`${kind} at message ${seen}, on ${subject.replace(/[0-9a-f]{16}/g, "…")}`);
      return inject(kind, random, data, subject, world);
    };
    try {
      await cluster.prepare(batches[0].loaded.machine, scene.sideBySide);
      const [{ replicas }, started] = [cluster, seen];
      const observed = await Promise.all(batches.map((batch, i) => playBatch(cluster, batch, i, scene)));
      const causes = cluster.statistics().recoveries.map(({ cause }) => cause);
      return { started, seen, log, causes, observed, replicas };
    } finally {
      await world.close();
    }
  };
  return inVirtualTime(work).catch((error) => {
    error.message += `\nFaults: ${log.join("; ")}`;
    throw error;
  });
}

async function playCalmly(number: number) {
  const scene = sceneOf(number);
  const calm = await play(scene, new Map());
  deepStrictEqual(calm.causes, []);
  for (const [i, { cases }] of scene.batches.entries()) {
    const right = cases.map(({ a, b, m }) => modPow(a, b, m).toString(16)).join("\n");
    deepStrictEqual([calm.observed[i].found, calm.observed[i].right], [right, right]);
  }
  return { scene, calm };
}

let last: Awaited<ReturnType<typeof playCalmly>> | undefined;

/** Throws unless the seed's schedule ends with the answers, checks, chip times and wires of an undisturbed run. */
export async function checkSchedule(seed: number) {
  const number = Math.floor(seed / SEEDS_A_SCENE);
  if (last?.scene.number !== number) last = await playCalmly(number);
  const { scene, calm } = last;
  const random = new Random(seed);
  const kinds = scene.spread ? [...FAULTS, SLOW_ROUTE] : FAULTS;
  const large = [LOST_COMPUTER, LOST_COMPUTER, ...PARTITIONS];
  const fault = (): [number, string] => {
    const from = scene.computers.length > 0 && random.index(2) === 0 ? large : kinds;
    // Gathering hosts takes many of the messages, and most faults should meet batches instead.
    const first = random.index(4) === 0 ? 0 : calm.started;
    return [first + random.index(calm.seen - first), from[random.index(from.length)]];
  };
  const { observed, log, causes, replicas } = await play(
    scene,
    new Map(Array.from({ length: 1 + random.index(4) }, fault)),
    random,
  );
  ok(log.length > 0, "a fault struck");
  deepStrictEqual(observed, calm.observed);
  const struck = (some) => log.some((line) => some.some((kind) => line.startsWith(kind)));
  const traits = {
    "needed a recovery": causes.length > 0,
    "had several replicas": replicas > 1,
    "lost a computer": struck([LOST_COMPUTER]),
    "had a partition": struck(PARTITIONS),
    "had operations in flight": scene.inFlight > 1,
    "had a modulus each": scene.mixed >= 0,
    "had delayed subscriptions": scene.spread,
  };
  return { log, causes, traits };
}
