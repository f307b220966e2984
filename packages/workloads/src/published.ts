/**
 * One record of a file: the `Key = value` lines from a COUNT to the next, an object of an Ethereum precompile test,
 * or a CSV row or JSON object with an `op` of its own. Keys match in any case. A key that is missing or malformed
 * throws an error that names its place.
 */
export interface PublishedRecord {
  /** The text of the last `[…]` line, such as "P-256"; empty where there is none. */
  readonly section: string;
  /** Such as "P-256/count3", or the object's name. */
  readonly id: string;
  has(key: string): boolean;
  /** False also for the `?` that a sample file has in place of an answer. */
  known(key: string): boolean;
  isList(key: string): boolean;
  text(key: string): string;
  /**
   * Hex with or without 0x in a published file; in a row of a user, any form that `parseInteger` reads. With `part`,
   * that text is read in place of the whole value.
   */
  integer(key: string, part?: string): bigint;
  /** The entries of a JSON list, or the texts between commas or spaces. */
  parts(key: string): readonly string[];
  /** Pairs of hex digits, with or without 0x. */
  bytes(key: string): Uint8Array;
  /** Opens an error's sentence: the file, the line and the key. */
  place(key: string): string;
  /** In a user's row: the case goes without this, so a column that nothing reads might hold it, and is refused. */
  lacks?(what: Vacancy): void;
  /** In a user's row: something may have been misread. */
  warn?(sentence: string): void;
}

export type Vacancy = "the point" | "the answer" | "the answer's y";

/** The fields of a workload's rows, each with its other names: in lower case, without marks between words. */
export type FieldNames = Readonly<Record<string, RegExp>>;

/** An entry of a kind that Systole does not compute. */
export interface Skipped {
  readonly op: "skipped";
}
