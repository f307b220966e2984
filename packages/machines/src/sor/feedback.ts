import { FREE, type WireSpec } from "@systole/model";
import type { ColumnResult, DraftBlock, SorLayout } from "./layout.ts";
import type { SorOptions } from "./options.ts";

/** The link on which a result reaches the block in column `column` of the row it is meant for. */
export type Delivery = (result: ColumnResult, column: number) => number;

type Tiles = readonly (readonly DraftBlock[])[];
type Position = readonly [row: number, column: number];

/** The wire out of a bottom block: the whole of ideal feedback, or else only the way to the interconnect. */
export function resultWire(feedback: SorOptions["feedback"]): WireSpec {
  return { group: "feedback", cost: FREE, stub: feedback !== "ideal" };
}

/** Results go in the order of their passes. Within one, row 0 starts the next sum, so its operands go first. */
function byTurn(a: ColumnResult, b: ColumnResult): number {
  return a.pass - b.pass || a.column - b.column;
}

function forward(
  layout: SorLayout,
  from: number,
  result: ColumnResult,
  link: number,
  name: string,
  wire: WireSpec,
): number {
  return layout.forward(from, link, `${name}.${result.name}`, [layout.residues("z", [result.group])], wire);
}

/** Carries the result of logical column s to the blocks that play logical row s. `tiles` hold the switches. */
export function routeFeedback(layout: SorLayout, tiles: Tiles, results: readonly ColumnResult[]): Delivery {
  const { builder, options } = layout;
  if (options.feedback === "ideal") return (result) => result.link;
  if (options.feedback === "mesh") return routeMesh(layout, tiles, results);
  const bus = builder.component("feedback-bus", [tiles[tiles.length - 1][0]]);
  const wire = { name: "feedback-bus", group: "feedback", cost: options.feedbackLink, bus: true };
  const links = new Map(
    results.toSorted(byTurn).map((result) => [result, forward(layout, bus, result, result.link, "bus", wire)]),
  );
  return (result) => links.get(result) ?? result.link;
}

interface Hop {
  readonly result: ColumnResult;
  readonly from: Position;
  readonly to: Position;
  /** Hops taken before this one. */
  readonly depth: number;
}

/** A multicast tree to the blocks of row `target` that hold registers: along a row and then up, or the reverse. */
function* hops({ options, shape }: SorLayout, result: ColumnResult, target: number): Generator<Hop> {
  const [bottom, s] = [shape.fold.rows.length - 1, result.column];
  const rowFirst = options.meshRouting === "xy";
  const turn = rowFirst ? bottom : target;
  // A shared γ unit is in column 0, and no other block of its row takes results.
  const last = shape.sharesGamma ? s : shape.fold.columns.length - 1;
  for (let column = 0; column <= last; column++) {
    const across = Math.abs(column - s);
    if (across > 0) {
      const from: Position = [turn, column + Math.sign(s - column)];
      yield { result, from, to: [turn, column], depth: bottom - turn + across - 1 };
    }
    if (rowFirst ? shape.sharesGamma && column > 0 : across > 0) continue;
    for (let row = bottom; row > target; row--) {
      yield { result, from: [row, column], to: [row - 1, column], depth: across + bottom - row };
    }
  }
}

function routeMesh(layout: SorLayout, tiles: Tiles, results: readonly ColumnResult[]): Delivery {
  const rowOf = layout.shape.fold.rows.flatMap((band, row) => band.map(() => row));
  const place = ([row, column]: Position): string => `r${row}c${column}`;
  const arrivals = new Map<string, number>();
  const arrival = (result: ColumnResult, at: Position): number =>
    arrivals.get(`${result.name}.${place(at)}`) ?? result.link;
  const ports = new Map<string, number>();
  // Every wire keeps the same order of results, and depth grows along every route, so this cannot deadlock.
  const schedule = results
    .flatMap((result) => [...hops(layout, result, rowOf[result.group])])
    .sort((a, b) => byTurn(a.result, b.result) || a.depth - b.depth);
  for (const { result, from, to } of schedule) {
    const name = `mesh.${place(from)}-${place(to)}`;
    const port = ports.get(name) ?? layout.builder.component(name, [tiles[from[0]][from[1]]]);
    ports.set(name, port);
    const wire = { name, group: "feedback", cost: layout.options.feedbackLink };
    arrivals.set(`${result.name}.${place(to)}`, forward(layout, port, result, arrival(result, from), name, wire));
  }
  return (result, column) => arrival(result, [rowOf[result.group], column]);
}
