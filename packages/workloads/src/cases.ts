import { hex } from "@systole/rns";
import type { PublishedRecord, Skipped } from "./published.ts";
import type { Answer } from "./workload.ts";
import { type Runnable, WORKLOADS, workloadOf } from "./workloads.ts";

/** A case that was decided without running, such as a ciphertext out of range. It counts as checked. */
export interface Settled {
  readonly op: "settled";
  readonly id: string;
  readonly ok: boolean;
  readonly note: string;
}

export type Item = Runnable | Settled | Skipped;

/** The cases of a record, or undefined if it is of another kind. */
export type RecordReader = (record: PublishedRecord) => readonly Item[] | undefined;

/** The workloads' own readers. The first that knows a record takes it. */
export const RECORD_READERS: readonly RecordReader[] = WORKLOADS.map(({ published }) => (record) => {
  const item = published?.(record);
  return item && [item as Item];
});

export interface Result {
  readonly id: string;
  /** Null for a case that was settled without running. */
  readonly value: Answer | null;
  /** The value as bytes in hex, if its case was written that way. */
  readonly bytes?: string | undefined;
  readonly ok: boolean;
  /** Why it is wrong, or how it was settled. */
  readonly note?: string | undefined;
}

/** The first thing in `wanted` that `found` lacks; undefined if they are equal. */
function difference(wanted: Answer, found: Answer, item: Runnable): string | undefined {
  const { entryName, bytes } = workloadOf(item.op);
  const written = bytes?.(wanted, item);
  if (written !== undefined) return written === bytes?.(found, item) ? undefined : written;
  if (typeof wanted === "bigint") return wanted === found ? undefined : hex(wanted);
  if (typeof found === "bigint" || wanted.length !== found.length) return `[${wanted.map(hex).join(", ")}]`;
  const at = wanted.findIndex((entry, i) => entry !== found[i]);
  return at < 0 ? undefined : `${hex(wanted[at])} as ${entryName?.(at) ?? `entry ${at + 1}`}`;
}

export function answerOf(item: Runnable, outputs: readonly bigint[]): Answer {
  return workloadOf(item.op).answer?.(outputs, item) ?? outputs;
}

/** Checks one lane's outputs. `explain` asks the machine whether its design is to blame. */
export function judge(item: Runnable, outputs: readonly bigint[], explain: () => string | undefined): Result {
  return judgeAnswer(item, answerOf(item, outputs), workloadOf(item.op).reference(item), explain);
}

/** Holds `value` to the `reference` that independent arithmetic gave, and to what the case expects. `hosts` computed it. */
export function judgeAnswer(
  item: Runnable,
  value: Answer,
  reference: Answer,
  explain: () => string | undefined,
  hosts?: string,
): Result {
  const workload = workloadOf(item.op);
  const { id, expected } = item;
  const bytes = workload.bytes?.(value, item);
  const result = bytes === undefined ? { id, value, ok: true } : { id, value, bytes, ok: true };
  const wrong = (note: string): Result => ({ ...result, ok: false, note });
  const right = difference(reference, value, item);
  if (right !== undefined) {
    const where = `on a link or in a host${hosts ? ` (${hosts} played it)` : ""}`;
    const cause = explain() ?? `the design gives the right answer here, so a value was changed ${where}`;
    return wrong(`${cause}; the right answer ${typeof value === "bigint" ? "is" : "has"} ${right}`);
  }
  const isBrief = typeof expected === "bigint" && typeof value !== "bigint";
  const found = (isBrief ? workload.brief?.(value) : undefined) ?? value;
  if ("unexpected" in item && item.unexpected === value)
    return wrong("the signature is valid, but the case says that it fails");
  const unexpected = expected === undefined ? undefined : difference(expected, found, item);
  if (unexpected === undefined) return result;
  return wrong(
    `the array and the independent check agree, but the case expects ${workload.variant?.(value, item) ?? unexpected}`,
  );
}
