import { expect, test } from "vitest";
import { record, systole } from "./support/cli.ts";
import { descendantsOf, expectGone } from "./support/processes.ts";
import { worker } from "./support/workers.ts";

test("two workers play one array, only its feedback crosses, and neither leaves a process behind", async () => {
  const env = { SYSTOLE_NATS_TOKEN: 's3cr3t "$HOME" \\ é' };
  const first = await worker("ada", "", { env });
  const [join, use] = first.output.stdout.match(/(?<= {2}systole ).*/g);
  expect([join, use]).toEqual([`worker --join ${first.url}`, `stress --bits 1024 --nats ${first.url} --attach`]);
  const second = await worker("bob", `--join ${first.url}`, { env });
  expect(second.output.stdout).toContain("The cluster has 2 computers and 2 hosts.");

  const work = `stress --bits 128 --op mul --count 4 --hosts 2 --nats ${second.url} --attach`;
  const { checked, wrong, cluster, traffic, chip } = await record(work, { env });
  expect([checked, wrong, cluster.computers]).toEqual([4, 0, 2]);
  const hostsOfColumn = (column) =>
    new Set(chip.blocks.flatMap((block) => (block.column === column ? block.host : [])));
  expect([0, 1, 2].map((column) => hostsOfColumn(column).size)).toEqual([1, 1, 1]);
  // Each of three results reaches the other computer once: a header of 40 bytes, and 4 channels of 4 lanes.
  expect(traffic.crossingBytes).toBe(3 * (40 + 4 * 4 * 4));

  const children = [first, second].map(({ child }) => descendantsOf(child.pid));
  // A keeper, its nats-server, and the host.
  expect(children.map(({ length }) => length)).toEqual([3, 3]);
  first.child.kill("SIGKILL");
  second.child.kill("SIGTERM");
  expect(await second.done).toMatchObject({ status: 0, stderr: "" });
  await expectGone(children.flat());
  expect(JSON.stringify([first.output, second.output])).not.toContain("s3cr3t");
});

test("a worker listens beyond loopback only behind a token", async () => {
  const refused = await systole("worker --listen 0.0.0.0:0", { env: { SYSTOLE_NATS_TOKEN: "" } });
  expect(refused).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining("set SYSTOLE_NATS_TOKEN") });
});
