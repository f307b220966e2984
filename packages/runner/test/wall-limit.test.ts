import { expect, test } from "vitest";
import { wallLimit } from "../src/wall-limit.ts";

test.each([
  // Hosts, then each one's seconds of arithmetic, messaging, waiting and cases in a run of ten.
  ["arithmetic", 2, [6, 3, 1], {}],
  ["messaging", 2, [3, 6, 1], {}],
  ["waiting for frames", 2, [2, 2, 6], {}],
  ["cores", 4, [6, 3, 1], {}],
  // More hosts than cores, but they use 0.8 of one between them.
  ["waiting for frames", 4, [1, 1, 8], {}],
  // One host on a share of a core has nobody to compete with.
  ["arithmetic", 1, [9, 1, 0], { cores: 0.15 }],
  ["making and checking cases", 2, [2, 1, 1, 6], {}],
  ["arithmetic", 9, [1, 0, 9], { oneThread: true }],
  ["making and checking cases", 1, [2, 0, 8], { oneThread: true }],
  ["coordinator", 2, [2, 1, 1], {}],
  ["too few batches", 2, [2, 1, 1], { batchesForEachReplica: 1 }],
  ["start-up", 2, [0.1, 0.1, 0.1], { runSeconds: 0.8 }],
  // Without a frame there is no messaging to cut down.
  ["start-up", 1, [0.2, 0.6, 0], { runSeconds: 0.8, messages: 0 }],
])(
  "%s limits %i hosts that spend %j",
  (limit, count, [computeSeconds, clientSeconds, waitingSeconds, caseSeconds], more) => {
    const hosts = new Array(count).fill({
      computeSeconds,
      clientSeconds,
      waitingSeconds,
      caseSeconds,
      codecSeconds: 0,
      messages: more.messages ?? 1,
    });
    expect(wallLimit({ hosts, runSeconds: 10, cores: 2, batchesForEachReplica: 8, ...more })).toBe(limit);
  },
);
