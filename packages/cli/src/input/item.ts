export interface Case {
  readonly op: "mul" | "pow";
  readonly id: string;
  readonly a: bigint;
  readonly b: bigint;
  readonly m: bigint;
  readonly expected?: bigint | undefined;
}
export interface Settled {
  readonly op: "settled";
  readonly id: string;
  readonly ok: boolean;
  readonly note: string;
}
export interface Skipped {
  readonly op: "skipped";
}
export type Item = Case | Settled | Skipped;
