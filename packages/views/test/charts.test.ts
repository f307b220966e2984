import { ARCH_NAMES, planMachine } from "@systole/machines";
import fc from "fast-check";
import { expect, test } from "vitest";
import { computeColour, wireColour } from "../src/charts/colours.ts";
import { criticalPathChart } from "../src/charts/critical-path.ts";
import { heatMap } from "../src/charts/heat-map.ts";
import { lineChart } from "../src/charts/line-chart.ts";

const all = (markup, pattern) => [...String(markup).matchAll(pattern)].map((match) => match[1]);

test("a heat map colours by value, and marks the critical blocks of either array", () => {
  const blocks = [0, 1].flatMap((array) =>
    [0, 1].map((column) => ({ name: `${array}.${column}`, array, row: 0, column })),
  );
  const map = heatMap({ title: "", blocks, values: [0, 5, 10, null], format: (ns) => `${ns} ns`, critical: ["1.0"] });
  expect(all(map, /data-index="\d" class="([\w-]+)"/g)).toEqual(["heat-0", "heat-6", "heat-11", "heat-none"]);
  expect(all(map, /data-end>([^<]*)/g)).toEqual(["0 ns", "10 ns"]);
  const arrays = all(map, /<svg viewBox(.*?)<\/svg>/gs);
  expect(arrays.map((array) => array.includes('class="critical"'))).toEqual([false, true]);
});

test("a heat map draws a line wherever another chip begins", () => {
  const chips = [
    [0, 0, 1],
    [2, 2, 3],
  ];
  const blocks = chips.flatMap((line, row) => line.map((chip, column) => ({ name: "", array: 0, row, column, chip })));
  const edges = (shown) =>
    all(heatMap({ title: "", blocks: shown, values: [], format: String }), /edge" d="(M[1-9].*?)"/g);
  // Cells are 66 wide, after a margin of 28.
  expect(edges(blocks)).toEqual(["M28 94H226M160 28V160"]);
  expect(edges(blocks.map((block) => ({ ...block, chip: undefined })))).toEqual([]);
});

test("charts that span the same values share a scale", () => {
  const chart = lineChart({
    title: "",
    x: { label: "" },
    y: { label: "", spans: [100] },
    series: [
      {
        label: "",
        points: [
          [0, 10],
          [1, 25],
        ],
      },
    ],
  });
  expect(all(chart, /points="([^"]*)"/g)).toEqual(["0,90 100,75 "]);
});

test("a path that spans two steps is drawn whole and tabled as its mean", () => {
  const segment = (cost, ns) => ({ cost, owner: "feedback", name: "bus", block: null, ns });
  const chart = criticalPathChart({
    lengthNs: 20,
    steps: 2,
    segments: [segment("queueing", 30), segment("latency", 10)],
  });
  expect(all(chart, /class="part[^>]* width="([\d.]+)%"/g)).toEqual(["75", "25"]);
  expect(all(chart, /<td>([\d.]+ ns)/g)).toEqual(["5 ns", "15 ns"]);
});

test("a line chart keeps every finite point inside its plot, on either kind of scale", () => {
  const value = fc.oneof(
    fc.constantFrom(0, 1, 1000, Number.NaN, Number.POSITIVE_INFINITY),
    fc.double({ min: 1e-3, max: 1e12 }),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value)), fc.boolean(), (points, log) => {
      const chart = lineChart({
        title: "",
        x: { label: "", log },
        y: { label: "", log },
        series: [{ label: "", points }],
      });
      const places = all(chart, /points="([^"]*)"/g)[0]
        .split(/[ ,]/)
        .filter(Boolean)
        .map(Number);
      expect(places.length).toBe(2 * points.filter((point) => point.every(Number.isFinite)).length);
      expect(places.filter((place) => !(place >= 0 && place <= 100))).toEqual([]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a path of thousands of segments is drawn as its mean", () => {
  const step = ["compute", "latency"].map((cost, i) => ({ cost, owner: "part", name: "", block: null, ns: 1 + 2 * i }));
  const chart = criticalPathChart({ lengthNs: 4, steps: 1000, segments: Array(1000).fill(step).flat() });
  expect(all(chart, /class="part[^>]* width="([\d.]+)%"/g)).toEqual(["25", "75"]);
});

test("no two parts of any machines share a colour", () => {
  const designs = [...ARCH_NAMES.map((arch) => ({ arch })), { topology: "row" }, { feedback: "bus" }];
  const netlists = designs.map((design) => planMachine({ bits: 128, ...design }).netlist());
  const stages = netlists.flatMap(({ components }) => components.flatMap((component) => component.stages));
  const labels = new Set(stages.filter(({ delayPs }) => delayPs > 0).map(({ label }) => label));
  const groups = new Set(netlists.flatMap(({ links }) => links.flatMap(({ wire }) => wire?.group ?? [])));
  const colours = [
    ...[...labels].map(computeColour),
    ...[...groups].flatMap((group) => ["latency", "serialisation", "queueing"].map((cost) => wireColour(group, cost))),
  ];
  expect(Math.min(labels.size, groups.size)).toBeGreaterThanOrEqual(7);
  expect(new Set(colours).size).toBe(colours.length);
});

test("a saved chart holds its text as text, and nothing that XML forbids", () => {
  const label = '<b a="1">#%41 &\u0000\ud800 γ';
  const chart = lineChart({
    title: label,
    settings: label,
    x: { label },
    y: { label },
    series: [{ label, points: [] }],
  });
  const [address] = all(chart, /href="data:image\/svg\+xml,([^"<>#]*)"/g);
  const file = decodeURIComponent(address);
  expect(file.split("&#60;b a=&#34;1&#34;&#62;#%41 &#38;   γ").length - 1).toBe(6);
});
