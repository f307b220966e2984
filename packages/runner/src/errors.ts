import type { RunRecord } from "./record.ts";

/** The user stopped the run. The CLI exits with 130. */
export class Interrupted extends Error {
  override readonly name = "Interrupted";

  constructor() {
    super("Interrupted.");
  }
}

/** The design is at fault, not the cluster or the request. The CLI exits with 1. */
export class WrongResultError extends Error {
  override readonly name = "WrongResultError";
}

export function statusOf(failure: Error | undefined): RunRecord["status"] {
  if (!failure) return "complete";
  return failure instanceof Interrupted ? "interrupted" : "failed";
}
