import { readLibrary } from "@systole/hardware/kit";
import { expect, test } from "vitest";
import { GateSimulator } from "../bench/validate/gates.ts";
import { liberty, written } from "../packages/hardware/test/paper-kit.ts";

const cell = (type, id, nets) =>
  `  ${type} _${id}_ (\n${Object.entries(nets)
    .map(([pin, net]) => `    .${pin}(${net})`)
    .join(",\n")}\n  );\n`;

async function simulator(cells, delays) {
  const library = await readLibrary(written({ "cells.lib": liberty() }));
  return new GateSimulator(library, cells.join(""), new Map(delays.map((ps, id) => [`_${id}_`, [ps, ps]])));
}

// When x rises, both inputs of the NAND are high for as long as the inverter takes.
test.each([
  [150, 2],
  [50, 0],
])("a pulse of %i ps makes a gate of 100 ps switch %i times", async (pulsePs, transitions) => {
  const cells = [cell("INV", 0, { A: "x", Y: "n" }), cell("NAND", 1, { A: "x", B: "n", Y: "y" })];
  const gates = await simulator(cells, [pulsePs, 100]);
  gates.takeCounts();
  gates.drive("x", true);
  expect([gates.read("y"), gates.takeCounts().get("_1_").transitions]).toEqual([1n, transitions]);
});

test("a flip-flop behind a shut clock gate takes no edge", async () => {
  const gate = [cell("NOR", 0, { A: "clk", B: "shut", Y: "n" }), cell("INV", 1, { A: "n", Y: "gated" })];
  const toggle = [cell("DFF", 2, { CK: "gated", D: "d", Q: "q" }), cell("INV", 3, { A: "q", Y: "d" })];
  const gates = await simulator([...gate, ...toggle], [100, 100, 100, 100]);
  const seen = [false, true, true, false, false].map((shut) => {
    gates.drive("shut", shut);
    gates.tick();
    return gates.read("q");
  });
  expect([seen, gates.takeCounts().get("_2_")]).toEqual([[1n, 1n, 1n, 0n, 1n], { transitions: 3, edges: 3 }]);
});
