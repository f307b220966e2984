import type { BlockRtl, Cluster, OpenOptions } from "@systole/cluster";
import type { Machine } from "@systole/model";
import type { Runnable } from "@systole/workloads";
import type { Settings } from "./settings/settings.ts";
import type { Workshop } from "./workshop.ts";

/** The part of pino that a session uses. */
export interface Log {
  info(fields: object, message: string): void;
  debug(fields: object, message: string): void;
}

export interface SessionOptions {
  /** Gets sentences that the user should see, such as the cause of a recovery. */
  readonly notify?: ((message: string) => void) | undefined;
  readonly log?: Log | undefined;
  /** A user's Verilog block. It is no setting, so that no config or record can bring code. */
  readonly blockRtl?: BlockRtl | undefined;
  /** Replaces `openCluster`, to run on a cluster that the caller sets up. */
  readonly open?: ((options: OpenOptions) => Promise<Cluster>) | undefined;
}

/** What a run uses of its session. */
export interface RunContext {
  readonly settings: Settings;
  readonly options: SessionOptions;
  readonly workshop: Workshop;
  /** Aborted, with the reason, once the session is closed. */
  readonly closed: AbortSignal;
  /** The machine for this case. Throws if it is unproven, too small or too large; an error calls the modulus `name`. */
  machineFor(item: Runnable, name?: string): Machine;
  cluster(): Promise<Cluster>;
}
