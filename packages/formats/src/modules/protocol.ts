// A module runs in a process of its own, so that nothing it does can take Systole down. Machines are planned
// without awaiting, so the main thread blocks for each answer, and a relay thread talks to the process.
import type { MessagePort } from "node:worker_threads";
import type { FormulaTrial } from "@systole/options";

export const MEMORY_MB = 512;
export const TOO_LARGE = ` needs more than the limit of ${MEMORY_MB} MB. Look for a list that grows without end`;

export interface RelayOrders {
  /** What the module's process runs. */
  readonly script: string;
  readonly url: string;
  readonly name: string;
  readonly port: MessagePort;
  /** One shared counter of the replies so far, for the main thread to wait on. */
  readonly replies: Int32Array;
}

export interface GuardOrders {
  readonly parent: number;
  readonly mostBytes: number;
}

export type ModuleQuestion =
  | { readonly kind: "trace"; readonly trial: FormulaTrial | undefined }
  | { readonly kind: "call"; readonly calls: readonly (readonly number[])[] };

/** A fault continues a sentence that starts with the module's path. The last reply says how the process ended. */
export type ModuleReply =
  { readonly value: unknown } | { readonly fault: string } | { readonly fault: string; readonly isLast: true };
