import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFits, groupHosts, planShape } from "../src/index.ts";
import { machineOf } from "./support.ts";

const ASKED = { hosts: "auto", replicas: "auto", transport: "nats", attach: false };
const MANY = Number.POSITIVE_INFINITY;

// On 8 cores. The last two columns are the hosts and the replicas.
test.each([
  [{}, 289, 1, 8, 1],
  [{}, 25, 1, 25, 1],
  [{}, 25, MANY, 8, 8],
  [{}, 289, 3, 6, 3],
  [{}, 1, 2, 2, 2],
  [{ hosts: 2 }, 289, 16, 2, 2],
  [{ hosts: 6 }, 289, 4, 6, 4],
  [{ hosts: "per-block" }, 25, MANY, 25, 1],
  [{ hosts: "per-block", replicas: 2 }, 25, 1, 50, 2],
  [{ faults: {} }, 289, MANY, 8, 1],
  [{ replicas: 1 }, 289, MANY, 8, 1],
  [{ replicas: 12 }, 289, 1, 12, 12],
  [{ transport: "memory" }, 289, 1, 1, 1],
  [{ transport: "memory" }, 289, 3, 3, 3],
  [{ transport: "memory", hosts: 100 }, 289, MANY, 100, 1],
  [{ attach: true }, 9, 1, 9, 1],
  [{ attach: true }, 9, 40, 360, 40],
])("%j with %i blocks and %d batches gets %i hosts in %i replicas", (asked, blocks, batches, hosts, replicas) => {
  expect(planShape(blocks, { ...ASKED, ...asked }, batches, 8)).toEqual({ hosts, replicas });
});

test("replicas that lack hosts or memory are refused, with what would do", () => {
  const machine = machineOf({ bits: 128 });
  expect(() => checkFits(machine, { ...ASKED, hosts: 2, replicas: 3 })).toThrow(/use --hosts 3 or more/);
  expect(() => checkFits(machine, { ...ASKED, replicas: 20 }, 1e9)).toThrow(/use at most --replicas 12\./);
  checkFits(machine, { ...ASKED, replicas: 12 }, 1e9);
});

const groups = (computers: string, count: number) =>
  groupHosts(
    [...computers].map((computer) => ({ computer })),
    count,
  ).map((group) => group.map(({ computer }) => computer).join(""));

test("larger computers get more replicas, and fewer replicas get whole computers", () => {
  expect(groups("abaaabaa", 4)).toEqual(["aa", "aa", "aa", "bb"]);
  expect(groups("abcdaabc", 2)).toEqual(["aaad", "bbcc"]);
});

test("every host is in one group, and none spans computers while there is a group for each", () => {
  const computers = fc.array(fc.constantFrom(..."abcde"), { minLength: 1, maxLength: 20 });
  const property = fc.property(computers, fc.integer({ min: 1, max: 22 }), (names, count) => {
    const found = groups(names.join(""), count);
    expect(found.filter(Boolean)).toHaveLength(Math.min(count, names.length));
    expect([...found.join("")].sort()).toEqual(names.toSorted());
    if (count >= new Set(names).size) expect(found.filter((group) => new Set(group).size > 1)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
