// Real workers that are killed, stopped or cut off while they hold batches.
import { expect, test } from "vitest";
import { record, start, systole } from "../support/cli.ts";
import { computers, cut } from "../support/namespaces.ts";
import { descendantsOf, expectGone } from "../support/processes.ts";
import { LONG_WORK, rightRecord, worker } from "../support/workers.ts";

const UNDER_WAY = /"percent":[1-4]0/;
const env = { SYSTOLE_NATS_TOKEN: "shared" };

async function threeWorkers() {
  const a = await worker("a");
  return [a, ...(await Promise.all(["b", "c"].map((name) => worker(name, `--join ${a.url}`))))];
}

test.each([
  ["one array", "--replicas 1", 1],
  ["three replicas", "--replicas 3", 1],
  ["three replicas, and the coordinator's broker", "--replicas 3", 0],
])("a worker is killed under %s", async (_, flags, victim) => {
  const workers = await threeWorkers();
  const children = descendantsOf(workers[victim].child.pid);
  const run = start(`${LONG_WORK} --hosts 3 ${flags} --host-timeout 2s --nats ${workers[0].url}`);
  await run.waitFor(UNDER_WAY);
  workers[victim].child.kill("SIGKILL");
  const { cluster, wall } = await rightRecord(run, 48);
  expect([cluster.computers, cluster.recoveries > 0]).toEqual([3, true]);
  expect(wall.hosts.flatMap(({ computer, alive }) => (alive ? [] : computer))).toEqual(["abc"[victim]]);
  await expectGone(children);
});

test("SIGTERM drains a worker, so that its run waits for no timeout", async () => {
  const [a, b] = await threeWorkers();
  const run = start(`${LONG_WORK} --hosts 3 --replicas 1 --host-timeout 3600s --nats ${a.url}`);
  await run.waitFor(UNDER_WAY);
  b.child.kill("SIGTERM");
  expect((await b.done).status).toBe(0);
  expect((await rightRecord(run, 48)).cluster.recoveryCauses).toEqual(["host b/0 was stopped"]);
});

/** Three network namespaces, with the commands that the manual gives for three computers. */
async function threeComputers() {
  const [a, b, c] = await computers(3);
  const first = await worker("a", "--listen 0.0.0.0", { env, via: a.via });
  expect(first.output.stdout).toContain(`systole worker --listen 0.0.0.0 --join nats://${a.address}:4222\n`);
  await worker("b", `--listen 0.0.0.0 --join ${first.url}`, { env, via: b.via });
  await worker("c", `--listen 0.0.0.0 --join nats://${b.address}`, { env, via: c.via });
  return { a, b, c, url: first.url };
}

test.each([
  ["between two computers of one array, which the coordinator still hears", "b", "--replicas 1"],
  ["between the coordinator and one replica", "a", "--replicas 3"],
])("a route is cut %s", async (_, other, flags) => {
  const site = await threeComputers();
  const onFirst = { env, via: site.a.via };
  const run = start(`${LONG_WORK} --hosts 3 ${flags} --host-timeout 2s --nats ${site.url}`, onFirst);
  await run.waitFor(UNDER_WAY);
  const mend = cut(site.c, site[other]);
  expect((await rightRecord(run, 48)).cluster.recoveries).toBeGreaterThan(0);

  mend();
  const after = `stress --bits 128 --op mul --count 4 --hosts 3 --attach --wait 90s --nats ${site.url}`;
  expect(await record(after, onFirst)).toMatchObject({ checked: 4, wrong: 0 });
});

test("a worker that others could not reach says so, and serves no run", async () => {
  const [a, b, c] = await computers(3);
  const { url } = await worker("a", "--listen 0.0.0.0", { env, via: a.via });
  await worker("b", `--listen 0.0.0.0 --join ${url}`, { env, via: b.via });
  const onThird = { env, via: c.via };
  expect(await systole(`worker --join ${url}`, onThird)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("add --listen 0.0.0.0"),
  });
  cut(b, c);
  expect(await systole(`worker --listen 0.0.0.0 --join ${url}`, onThird)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("There is no route to worker b on its port 6222"),
  });
});
