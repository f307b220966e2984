import { linkWords } from "@systole/model";
import { resultWire, routeFeedback } from "./feedback.ts";
import {
  type ColumnResult,
  type DraftBlock,
  inPass,
  type OperandUnit,
  type SorLayout,
  type SorNetlist,
  TERMS_LABEL,
} from "./layout.ts";
import { type ColumnWiring, summingOrder } from "./wiring.ts";

const BROADCAST = "γ broadcast";

/** For each pass, the link on which γ reaches an adder at the time when the block has its own terms. */
type Feed = readonly number[];

/**
 * The blocks of a row beat together, so one replicated component keeps their time. It hands γ on at the end of
 * each pass, and the adder then works the terms out in the same call that adds Z.
 */
function feedOf(layout: SorLayout, unit: OperandUnit, blocks: readonly DraftBlock[]): Feed {
  const { builder, pace, shape } = layout;
  const { pass: timed } = pace;
  if (!timed) return [unit.gamma];
  const component = builder.component(`${unit.name}.terms`, blocks);
  const fields = [layout.residues("gamma", unit.band)];
  return Array.from({ length: shape.fold.columns[blocks[0].column].length }, (_, pass) => {
    const output = builder.link(inPass(`terms.${unit.name}`, pass), component, fields);
    const links = { inputs: [unit.gamma], outputs: [output] };
    builder.stage(component, {
      operation: "replay",
      label: TERMS_LABEL,
      args: [linkWords({ fields })],
      ...links,
      ...timed,
    });
    return output;
  });
}

/** A row's operand units, and each of its blocks' feeds. */
function addFronts(layout: SorLayout, inRow: readonly DraftBlock[]): { units: OperandUnit[]; feeds: Feed[] } {
  const { options, shape } = layout;
  const [{ array, row }] = inRow;
  const band = shape.fold.rows[row];
  // Over a mesh, operands reach each block of a row at its own time, so none are replicas.
  if (inRow.length === 1 || (options.feedback === "mesh" && !shape.sharesGamma)) {
    const units = inRow.map((block) => layout.operandUnit(block.name, [block], band));
    return { units, feeds: units.map((unit, column) => feedOf(layout, unit, [inRow[column]])) };
  }
  const name = layout.name(array, `r${row}`);
  const unit = shape.sharesGamma
    ? layout.operandUnit(name, [inRow[0]], band, { group: BROADCAST, cost: options.link })
    : layout.operandUnit(name, inRow, band);
  for (const block of inRow) block.probes.gamma = unit.gamma;
  return { units: [unit], feeds: new Array<Feed>(inRow.length).fill(feedOf(layout, unit, inRow)) };
}

/** Adds the stages that sum each logical column of one physical column, whose blocks are given from the top. */
function addColumn(
  layout: SorLayout,
  blocks: readonly DraftBlock[],
  feeds: readonly Feed[],
  wiring: ColumnWiring,
  order: readonly number[],
): ColumnResult[] {
  const { builder, options, pace, shape } = layout;
  const bottom = blocks.length - 1;
  // A self-timed block has one adder for all of its work. A clocked one has an adder for each addition.
  const clocked = pace.cyclePs !== undefined;
  const adders: number[][] = [];
  for (const row of order) {
    const first = layout.adder(blocks[row], "", shape.fold.rows[row], row === bottom && !clocked);
    const merges = wiring[row]
      .slice(1)
      .map((_, i) => (clocked ? layout.adder(blocks[row], `.add${i + 2}`, [], false) : first));
    adders[row] = [first, ...merges];
  }
  const corrector = clocked ? layout.adder(blocks[bottom], ".correction", [], true) : adders[bottom][0];
  return shape.fold.columns[blocks[0].column].map((group, pass) => {
    const fields = layout.partialSum(group);
    const sums: number[] = [];
    for (const row of order) {
      const { name, probes } = blocks[row];
      sums[row] = adders[row].reduce((carried, adder, i) => {
        const last = i === adders[row].length - 1;
        const wire =
          last && row < bottom ? { name: `z.${name}`, group: "column", cost: options.columnLink } : undefined;
        const output = builder.link(inPass(last ? `z.${name}` : `z.${name}.${i}`, pass), adder, fields, wire);
        const incoming: number | undefined = sums[wiring[row][i]];
        if (incoming !== undefined) probes[i === 0 ? "zIn" : `zIn${i + 1}`] ??= incoming;
        builder.stage(adder, {
          operation: i === 0 ? "sum" : "merge",
          label: "partial-sum adders",
          args: [layout.shift, pass],
          inputs: incoming === undefined ? [carried] : [carried, incoming],
          outputs: [output],
          delayPs: pace.addPs,
        });
        return output;
      }, feeds[row][pass]);
      probes.z ??= sums[row];
    }
    return layout.correction(blocks[bottom], corrector, pass, sums[bottom], resultWire(options.feedback));
  });
}

/** The physical blocks of the array, twice over if the schedule asks for it. */
export function buildArray(layout: SorLayout, wiring: ColumnWiring): SorNetlist {
  const { rows, columns } = layout.shape.fold;
  const order = summingOrder(wiring);
  const arrays = Array.from({ length: layout.arrays }, (_, array) => {
    const blocks = rows.map((band, row) => columns.map((_, column) => layout.block(array, row, column, band)));
    const fronts = blocks.map((inRow) => addFronts(layout, inRow));
    const results = columns.flatMap((_, column) => {
      const [inColumn, feeds] = [blocks.map((inRow) => inRow[column]), fronts.map((front) => front.feeds[column])];
      return addColumn(layout, inColumn, feeds, wiring, order);
    });
    return { blocks, fronts, results };
  });
  const results = arrays.map((array) => array.results);
  const delivery = routeFeedback(layout, arrays[0].blocks, results.flat());
  for (const { units } of arrays.flatMap(({ fronts }) => fronts)) {
    for (const [column, unit] of units.entries()) layout.writeBack(unit, results, (result) => delivery(result, column));
  }
  return layout.build();
}
