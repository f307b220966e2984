import type { Architecture, Block, MachineDescription } from "@systole/model";
import { plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type GridSize, gridName } from "../grid.ts";

/** The physical blocks of a machine, as --chips cuts them. */
export class Bands {
  /** Units in a line count as one row. */
  readonly size: GridSize;
  /** Set if the machine is a line of these, which is cut into R·C groups. */
  private readonly unit: string | undefined;
  /** The blocks before such a line, which go with its first group. */
  private readonly leading: number;

  constructor(architecture: Architecture, description: MachineDescription) {
    const line = architecture.line?.(description);
    const { rows, columns } = description.fold ?? description;
    this.size = line ? { rows: 1, columns: line.units } : { rows, columns };
    this.unit = line?.unit;
    this.leading = columns - this.size.columns;
  }

  allows(chips: GridSize): boolean {
    const { rows, columns } = this.laidOut(chips);
    return rows >= 1 && columns >= 1 && rows <= this.size.rows && columns <= this.size.columns;
  }

  require(chips: GridSize): void {
    if (this.allows(chips)) return;
    const { size, unit } = this;
    const [has, most] = unit
      ? [plural(size.columns, unit), `R·C from 1 to ${size.columns}, such as ${gridName(size)}`]
      : [`${size.rows} × ${size.columns} physical blocks`, `1x1 to ${gridName(size)}`];
    const range = size.rows * size.columns > 1 ? most : "1x1";
    throw new InputError(
      `--chips cannot be ${gridName(chips)}: this machine has ${has}, and each chip needs at least one; use ${range}.`,
    );
  }

  /** The chip of each block. Chips are counted along their rows. */
  deal(blocks: readonly Block[], chips: GridSize): number[] {
    const { rows, columns } = this.laidOut(chips);
    const band = (place: number, length: number, bands: number): number => Math.floor((place * bands) / length);
    return blocks.map(
      ({ row, column }) =>
        band(row, this.size.rows, rows) * columns +
        band(Math.max(0, column - this.leading), this.size.columns, columns),
    );
  }

  /** The blocks of the largest chip. */
  share(chips: GridSize): GridSize {
    const { rows, columns } = this.laidOut(chips);
    return { rows: Math.ceil(this.size.rows / rows), columns: Math.ceil(this.size.columns / columns) };
  }

  /** The different cuts into so many chips, from the one with the fewest bands of rows. */
  cutsInto(count: number): GridSize[] {
    const all = Array.from({ length: this.size.rows }, (_, i) => ({ rows: i + 1, columns: count / (i + 1) }));
    return all.filter((chips) => Number.isInteger(chips.columns) && this.allows(chips));
  }

  private laidOut(chips: GridSize): GridSize {
    return this.unit ? { rows: 1, columns: chips.rows * chips.columns } : chips;
  }
}
