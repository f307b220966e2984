import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, systole } from "../support/cli.ts";

test("forecast calibrates on real hosts, says that it predicts, and plots out to 1,089 computers", async () => {
  const cwd = scratch();
  const work = "--bits 256 --count 8 --exponent-bits 200 --hosts 2 --link-delay 100ms";
  const { status, stdout, stderr } = await systole(
    `forecast ${work} --machines 1,2..3 --cores 4 --json --html f.html`,
    { cwd },
  );
  expect(status, stderr).toBe(0);
  expect(stderr).toContain("This is a prediction");
  expect(stderr).toMatch(/^3 computers should run this no faster than one /m);
  const { format, points } = JSON.parse(stdout);
  expect([format, points]).toMatchObject([
    1,
    [1, 2, 3].map((machines) => ({ machines, cores: 4, hosts: 2, limit: "latency" })),
  ]);
  // Whatever this computer's costs, five hops of 100 ms a step leave 8 lanes under 16 multiplications a second.
  expect(points[0].multiplicationsPerSecond).toBeLessThan(16);
  expect(points[0].multiplicationsPerSecond).toBeGreaterThan(13);
  expect(readFileSync(join(cwd, "f.html"), "utf8")).toMatch(/This is a prediction[\s\S]*computers 1,089: /);
});

test.each([
  ["--bits 256 --machines 0", /--machines/],
  ["--bits 256 --cores 0.001", /--cores/],
  ["--bits 256 --hosts 2 --replicas 4", /--replicas 4 needs a host for each/],
  ["--bits 256 --network-latency 5", /--network-latency/],
  ["--bits 256 --frame-loss 0.1", /leave out --frame-loss/],
  ["--preset kong-2048", /--allow-unproven/],
])("forecast %s is refused", async (args, message) => {
  expect(await systole(`forecast ${args}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
