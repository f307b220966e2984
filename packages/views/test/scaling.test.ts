import { expect, test } from "vitest";
import { scalingLines, scalingSvg, scalingText, varyingFactors } from "../src/report/index.ts";

const run = (hosts, rate, limit, { transport = "hybrid", cores = 2, status = "complete" } = {}) => ({
  ...{ version: "0", status, settings: { hosts, transport }, workload: { op: "pow" } },
  ...{ machine: { arch: "sor", bits: 64 }, chip: { multiplyNs: 1, stepNs: 1 } },
  ...{ cluster: { hosts, cores, lanes: 1 }, wall: { multiplicationsPerSecond: rate, limit } },
});
const linesOf = (runs) => scalingLines(runs, varyingFactors(runs));

test("speed-up, ideal and cores are relative to the fewest hosts of each line", () => {
  const lines = linesOf([
    ...[run(4, 190, "cores"), run(1, 100, "arithmetic"), run(8, 1, "cores", { status: "failed" })],
    ...[2, 6].map((hosts) => run(hosts, 10 * hosts, "messaging", { transport: "nats", cores: hosts / 4 })),
  ]);
  expect(lines).toMatchObject([
    {
      label: "hybrid",
      points: [
        { size: 1, speedUp: 1, ideal: 1, ceiling: 2 },
        { size: 4, speedUp: 1.9, ideal: 4, ceiling: 2 },
      ],
    },
    { label: "nats", points: [{ ceiling: 1 }, { size: 6, speedUp: 3, ideal: 3, ceiling: 3 }] },
  ]);
});

test("the terminal and the plot name each point's limit, as text", () => {
  const lines = linesOf([run(1, 100, "arithmetic"), run(4, 150, "cores"), run(2, 150, "<b>")]);
  const text = scalingText(lines, 100);
  // 24 columns stand for the ideal 4×, so 1.5× takes 9, and 2 cores end after 12.
  expect(text).toMatch(/\n +4 +150 +1\.5× +4× +2 {2}█{9}·{3}\|·{11} +cores\n/);
  expect(text).toContain("cores: there were more busy hosts than cores.");
  const words = [...scalingSvg(lines[0]).matchAll(/<text class="label"[^>]*>([^<]*)/g)].map(([, word]) => word);
  expect(words).toEqual(["arithmetic", "&#60;b&#62;", "cores", "measured, with what limits it", "ideal", "2 cores"]);
});
