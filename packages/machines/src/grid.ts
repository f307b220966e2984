import { type Reader, refuse } from "@systole/options";

export interface GridSize {
  readonly rows: number;
  readonly columns: number;
}

const RXC = /^(\d{1,6})\s*[x×*]\s*(\d{1,6})$/i;

/** Reads rows by columns, such as 2x4. The machine checks their range, since only it knows its size. */
export const grid: Reader<string> = (value, name) => {
  const match = typeof value === "string" ? RXC.exec(value.trim()) : null;
  if (!match) refuse(name, value, "give rows and columns, such as 2x4");
  return gridName({ rows: Number(match[1]), columns: Number(match[2]) });
};

/** Of a value that `grid` has read. */
export function gridOf(value: string): GridSize {
  const [rows, columns] = value.split("x").map(Number);
  return { rows, columns };
}

export function gridName({ rows, columns }: GridSize): string {
  return `${rows}x${columns}`;
}
