import { Random } from "@systole/rns";
import type { Row } from "./table.ts";

export interface Plan {
  readonly sizes: readonly number[];
  readonly rounds: number;
  readonly cacheFolder: string;
}

export type Section = (plan: Plan) => AsyncGenerator<Row>;

export const PER_SECOND = "/s";
export const ONE_THREAD = "--transport memory --replicas 1";
/** One array on two hosts. */
export const SPLIT = "--hosts 2 --replicas 1";

export function modulusOf(bits: number): bigint {
  return new Random(1).fullBits(bits) | 1n;
}

/** A step costs the same whatever the exponent's length, so short ones keep a round to seconds. */
export function pow(bits: number, count: number, exponentBits: number, more: string): string {
  return `stress --bits ${bits} --count ${count} --exponent-bits ${exponentBits} ${more}`;
}
