import { FREE } from "@systole/model";
import { resultWire } from "./feedback.ts";
import { type DraftBlock, inPass, type OperandUnit, type SorLayout, type SorNetlist, TERMS_LABEL } from "./layout.ts";

const EXCHANGE = "γ exchange";

/** The links on which the elements' γ cross the bus, one element after another. */
function exchange(layout: SorLayout, first: DraftBlock, units: readonly OperandUnit[]): number[] {
  const name = layout.name(first.array, "gamma-bus");
  const bus = layout.builder.component(name, [first]);
  const wire = units.length > 1 ? { name, group: EXCHANGE, cost: layout.options.link, bus: true } : undefined;
  return units.map(({ gamma, band }, column) =>
    layout.forward(bus, gamma, `${name}.c${column}`, [layout.residues("gamma", band)], wire, band.length),
  );
}

/**
 * One row of elements, each with the multipliers of a whole physical column. They exchange γ over one
 * bus, and each keeps its own results, so there is no feedback.
 */
export function buildRow(layout: SorLayout): SorNetlist {
  const { builder, pace, shape } = layout;
  const { columns } = shape.fold;
  const clocked = pace.cyclePs !== undefined;
  const sizes = columns.map((band) => layout.channels(band).length);
  const arrays = Array.from({ length: layout.arrays }, (_, array) => {
    const blocks = columns.map((_, column) => layout.block(array, 0, column, [0]));
    const handOver = blocks.length > 1 ? { group: EXCHANGE, cost: FREE, stub: true } : undefined;
    const units = blocks.map((block) => layout.operandUnit(block.name, [block], columns[block.column], handOver));
    const broadcasts = handOver || clocked ? exchange(layout, blocks[0], units) : [units[0].gamma];
    const toOtherRow = layout.arrays > 1 ? resultWire("ideal") : undefined;
    const results = blocks.flatMap((block, column) => {
      const adder = layout.adder(block, "", [...shape.groups.keys()], !pace.pass);
      const corrector = pace.pass ? layout.adder(block, ".correction", [], true) : adder;
      return columns[column].map((group, pass) => {
        const sum = builder.link(inPass(`z.${block.name}`, pass), adder, layout.partialSum(group));
        block.probes.z ??= sum;
        builder.stage(adder, {
          operation: "sumAll",
          label: pace.pass ? TERMS_LABEL : "partial-sum adders",
          args: [layout.shift, pass, ...sizes],
          // Under a clock, an element's own γ too reaches its memory from the bus.
          inputs: clocked ? broadcasts : broadcasts.with(column, units[column].gamma),
          outputs: [sum],
          ...pace.rowPass,
        });
        return layout.correction(block, corrector, pass, sum, toOtherRow);
      });
    });
    return { units, results };
  });
  const results = arrays.map((array) => array.results);
  for (const unit of arrays.flatMap(({ units }) => units)) layout.writeBack(unit, results, ({ link }) => link);
  return layout.build();
}
