import { expect, test } from "vitest";
import { cpuQuota, processorTimeUs, totalCores } from "../src/launch/processors.ts";
import { isLoopback, parseListen } from "../src/worker/endpoint.ts";

test.each([
  ["0.0.0.0", "0.0.0.0", undefined],
  ["lab-1.example:4300", "lab-1.example", 4300],
  [":0", "127.0.0.1", 0],
  ["::", "::", undefined],
  ["[::1]:4222", "::1", 4222],
])("--listen %s", (text, host, port) => {
  expect(parseListen(text)).toEqual({ host, port });
});

test("--listen takes nothing that a resolver or a config file could read otherwise", () => {
  const bad = ["", "4222", "0", "a:65536", "a:b", 'a"\nport: 1', "nats://a:1", "1.2.3"];
  expect(bad.filter(parseListen)).toEqual([]);
  expect(["127.9.9.9", "::1", "0.0.0.0", "::", "128.0.0.1"].filter(isLoopback)).toEqual(["127.9.9.9", "::1"]);
});

test("the quota is the tightest on the way up, under either version of cgroups", () => {
  const quota = (own, files) =>
    cpuQuota((path) => (path === "/proc/self/cgroup" ? own : (files[path.slice(15)] ?? "")));
  expect(quota("0::/a/b", { "a/b/cpu.max": "max 100000", "a/cpu.max": "150000 100000" })).toBe(1.5);
  const container = { "cpu/cpu.cfs_quota_us": "1500", "cpu/cpu.cfs_period_us": "10000" };
  expect(quota("3:cpuset:/\n2:cpu,cpuacct:/docker/abc\n0::/", container)).toBe(0.15);
  expect(quota("1:cpu:/", { ...container, "cpu/cpu.cfs_quota_us": "-1" })).toBe(Number.POSITIVE_INFINITY);
  expect(quota("", {})).toBe(Number.POSITIVE_INFINITY);
});

test("cores count once a computer, and containers have no more than their kernel", () => {
  const on = (computer, cores, kernel) => ({ computer, processors: { cores, kernel, kernelCores: 4 } });
  expect(totalCores([on("a", 4, "x"), on("a", 4, "x"), on("b", 4, "y")])).toBe(8);
  expect(totalCores([on("a", 4, "x"), on("b", 4, "x")])).toBe(4);
  expect(totalCores([on("a", 0.15, "x"), on("b", 0.15, "x"), on("c", 0.15, "x")])).toBe(0.45);
});

test("a process's time is what the process itself is told, where Linux says it", () => {
  const { user, system } = process.cpuUsage();
  expect(processorTimeUs(process.pid) / (user + system)).toBeCloseTo(Number(process.platform === "linux"), 0);
  expect(processorTimeUs(undefined)).toBe(0);
});
