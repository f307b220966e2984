import type { GridSize } from "@systole/machines";

/**
 * The counts of rows, columns or Rowers that are worth building for `full` logical ones. The most loaded
 * sets the pace, so each is the fewest that give it their load.
 */
export function tightCounts(full: number): number[] {
  const counts = new Set<number>();
  for (let load = full; load >= 1; load--) counts.add(Math.ceil(full / load));
  return [...counts];
}

export function allSizes(full: GridSize): GridSize[] {
  return tightCounts(full.rows).flatMap((rows) => tightCounts(full.columns).map((columns) => ({ rows, columns })));
}

export function unitsOf({ rows, columns }: GridSize): number {
  return rows * columns;
}

/** The sizes that are at most `reach` tight counts from this one in each direction. */
export function sizesNear(size: GridSize, full: GridSize, reach: number): GridSize[] {
  const near = (key: keyof GridSize): number[] => {
    const counts = tightCounts(full[key]);
    const at = counts.indexOf(size[key]);
    return counts.filter((_, i) => Math.abs(i - at) <= reach);
  };
  return near("rows").flatMap((rows) => near("columns").map((columns) => ({ rows, columns })));
}

/** Sizes from one block to all, each larger than the last, and each as near to the proportions of `like` as it can be. */
export function sizeLadder(full: GridSize, like: GridSize): GridSize[] {
  const [rows, columns] = [tightCounts(full.rows), tightCounts(full.columns)];
  const off = (row: number, column: number): number =>
    row < rows.length && column < columns.length
      ? Math.abs(Math.log((rows[row] * like.columns) / (columns[column] * like.rows)))
      : Infinity;
  const ladder: GridSize[] = [];
  for (let [row, column] = [0, 0]; row < rows.length && column < columns.length; ) {
    ladder.push({ rows: rows[row], columns: columns[column] });
    if (off(row + 1, column) < off(row, column + 1)) row++;
    else column++;
  }
  return ladder;
}
