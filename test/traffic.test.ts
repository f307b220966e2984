import { connect } from "@nats-io/transport-node";
import { EmbeddedBroker } from "@systole/cluster";
import { expect, onTestFinished, test } from "vitest";
import { record, systole } from "./support/cli.ts";

test("the broker's own counters match the record's traffic", async () => {
  const broker = await EmbeddedBroker.start();
  onTestFinished(() => broker.close());
  const { servers, token } = broker.address;
  const listener = await connect({ servers, token, name: "listener" });
  onTestFinished(() => listener.close());
  listener.subscribe("systole.*.link.>", { callback: () => {} });
  await listener.flush();

  const args = `stress --bits 128 --count 10 --lanes 5 --exponent-bits 30 --schedule right-to-left --hosts 2 --nats ${servers[0]} --nats-monitor ${broker.monitorUrl}`;
  const { traffic, wall } = await record(args, { env: { SYSTOLE_NATS_TOKEN: token } });
  // Two batches of 30 steps on two arrays, each with six column links and three results.
  expect(traffic.messages).toBe(2 * 30 * 2 * 9);
  const { connections } = await (await fetch(`${broker.monitorUrl}/connz`)).json();
  expect(connections.find(({ name }) => name === "listener")).toMatchObject({
    out_msgs: traffic.messages,
    out_bytes: traffic.bytes,
  });
  expect(wall.broker.inMessages).toBe(traffic.messages + traffic.controlMessages);
  expect(wall.hosts.reduce((sum, host) => sum + host.messages, 0)).toBe(traffic.messages);
  expect(wall.hopLatencyUs.p50).toBeLessThanOrEqual(wall.hopLatencyUs.p99);
});

test("nats sends every link, hybrid only those between hosts, and memory none", async () => {
  const messages = async (transport) =>
    (
      await record(
        `stress --bits 128 --op mul --count 1 --hosts ${transport === "memory" ? 1 : 3} --transport ${transport}`,
      )
    ).traffic.messages;
  expect(await Promise.all(["nats", "hybrid", "memory"].map(messages))).toEqual([9, 3, 0]);
});

test.each(["z.r0c1:0:5", "z.r1c2:0:135", "result.c0"])(
  "a bit flipped on %s changes the answer, and is caught",
  async (link) => {
    const [a, b, m] = [2n ** 120n + 77n, 2n ** 119n + 5n, 2n ** 127n - 1n];
    const { status, stdout, stderr } = await systole(`mul ${a} ${b} --mod ${m} --hosts 2 --flip-bit ${link}`);
    expect(BigInt(stdout)).not.toBe((a * b) % m);
    expect(stderr).toMatch(/1 wrong[\s\S]*a value was changed on a link/);
    expect(status).toBe(1);
  },
);
