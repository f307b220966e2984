import { planMachine } from "@systole/machines";
import { analyseChip } from "@systole/model";
import { describeWiring, readSettings, Workshop } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import { expect, test } from "vitest";
import { findCritical } from "../src/page/array/critical.ts";
import { blockAt, layOut, neighbour } from "../src/page/array/geometry.ts";
import { chipOutlines } from "../src/page/array/outlines.ts";

function pictureOf(settings) {
  const machine = new Workshop(readSettings(settings)).machineFor(ANY_POWER);
  return { machine: machine.description, chip: analyseChip(machine, null), wiring: describeWiring(machine.netlist()) };
}

test.each([
  { bits: 8 },
  { bits: 128, topology: "tree", feedback: "bus" },
  { bits: 256, topology: "tree", feedback: "mesh" },
  { bits: 256, schedule: "right-to-left" },
  { bits: 256, topology: "row", schedule: "right-to-left" },
  { bits: 1024 },
  { bits: 1024, arch: "cox-rower" },
])("%j fits its canvas, wide and narrow, and every block can be reached", (settings) => {
  const { chip, wiring } = pictureOf(settings);
  for (const width of [300, 1000]) {
    const geometry = layOut(chip.blocks, wiring.routes, width);
    expect(geometry.width).toBeLessThanOrEqual(width + 1e-6);
    const points = geometry.courses.flatMap(({ trunk, branches }) => [trunk, ...branches].flat());
    expect(points.filter(([x, y]) => !(x >= 0 && x <= geometry.width && y >= 0 && y <= geometry.height))).toEqual([]);
    expect(geometry.cells.map(({ x, y }) => blockAt(geometry, [x, y]))).toEqual([...chip.blocks.keys()]);
    const reached = new Set([0]);
    for (const block of reached)
      reached.add(neighbour(geometry, block, [1, 0])).add(neighbour(geometry, block, [0, 1]));
    expect(reached.size).toBe(chip.blocks.length);
  }
});

test("a mesh that two arrays share still joins only neighbours", () => {
  const { chip, wiring } = pictureOf({ bits: 128, feedback: "mesh", schedule: "right-to-left" });
  const mesh = wiring.routes.filter(({ name }) => name.startsWith("mesh."));
  const named = (blocks) => blocks.map((block) => chip.blocks[block].name).join();
  expect(mesh.map(({ from, to }) => `mesh.${named(from)}-${named(to)}`)).toEqual(mesh.map(({ name }) => name));
  expect(mesh).toHaveLength(10);
});

test("the critical path is marked on free links too", () => {
  const picture = pictureOf({ bits: 128 });
  const { blocks, crossings } = findCritical(picture);
  expect([...blocks]).toEqual([0, 3, 6]);
  expect(crossings.map(([route]) => picture.wiring.routes[route].name)).toEqual(["z.r0c0", "z.r1c0", "result.c0"]);
});

test("each chip's outline holds its own blocks and no others", () => {
  const { blocks } = planMachine({ bits: 256, chips: "2x3" }).netlist();
  const geometry = layOut(blocks, [], 600);
  const outlines = chipOutlines(blocks, geometry);
  const holders = ({ x, y }) =>
    outlines
      .filter(({ left, right, top, bottom }) => x > left && x < right && y > top && y < bottom)
      .map(({ chip }) => chip);
  expect(geometry.cells.map(holders)).toEqual(blocks.map(({ chip }) => [chip]));
  expect(outlines).toHaveLength(6);
});
