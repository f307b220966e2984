import { expect, onTestFinished, test } from "vitest";
import * as api from "../dist/index.js";
import { descendantsOf, expectGone } from "./support/processes.ts";

test("the API is these functions", () => {
  expect(Object.keys(api).sort()).toEqual([
    "coreDriver",
    "estimate",
    "explore",
    "openCluster",
    "plan",
    "stress",
    "sweep",
  ]);
  expect(api.plan({ bits: 1024 })).toMatchObject({ channels: 68, rows: 17, proven: true });
  expect(() => api.plan({ bitz: 1 })).toThrow(/no option bitz/);
  for (const options of [undefined, null, 1024]) expect(() => api.plan(options)).toThrow(/not an object/);
});

test("calls share a cluster, a bad one fails alone, and closing stops every process", async () => {
  const cluster = await api.openCluster({ hosts: 2 });
  onTestFinished(() => cluster.close());
  const m = 2n ** 89n - 1n;
  const bases = Array.from({ length: 300 }, (_, i) => BigInt(i + 1));
  const bad = [cluster.exponentiate(2n, -1n, m), cluster.multiply(2, 3n, m)].map((call) =>
    call.catch((error) => error.name),
  );
  // Fermat's little theorem.
  expect(await Promise.all(bases.map((base) => cluster.exponentiate(base, m, m)))).toEqual(bases);
  expect(await Promise.all(bad)).toEqual(["InputError", "InputError"]);
  expect(await cluster.multiply(-1n, 5n, 12n)).toBe(7n);

  const started = descendantsOf(process.pid);
  expect(started.length).toBeGreaterThanOrEqual(4);
  const inFlight = cluster.exponentiate(3n, 2n ** 60000n, m).catch((error) => error.message);
  await cluster.close();
  expect(await inFlight).toMatch(/closed/);
  await expect(cluster.multiply(1n, 1n, 2n)).rejects.toThrow(/closed/);
  await expectGone(started);
});

test("a wrong answer is never returned", async () => {
  const cluster = await api.openCluster({ preset: "kong-2048", allowUnproven: true, transport: "memory" });
  onTestFinished(() => cluster.close());
  await expect(cluster.multiply(3n ** 1200n, 5n ** 800n, 2n ** 2047n + 1n)).rejects.toMatchObject({
    name: "WrongResultError",
  });
  await expect(api.openCluster({ preset: "kong-2048" })).rejects.toThrow(/unproven/);
});
