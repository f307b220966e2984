import type { Transport } from "@systole/fabric";
import type { KernelChoice, LinkFaults } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import type { EmbeddedBroker } from "../launch/broker.ts";
import type { Launcher } from "../launch/launcher.ts";
import type { OwnChoice } from "../own-block/choice.ts";
import type { ClusterShape } from "./shape.ts";

export interface ClusterOptions extends ClusterShape {
  /** Steps between checkpoints; 0 for none, so that a recovery starts its batches again. */
  readonly checkpointSteps?: number | undefined;
  /** Left out, a run recovers for as long as it keeps making progress. */
  readonly maxRecoveries?: number | undefined;
  readonly hostTimeoutMs?: number | undefined;
  /** How long to wait for a broker that has gone, or for a first host when attaching. */
  readonly waitMs?: number | undefined;
  /** Left out, WebAssembly. */
  readonly kernel?: KernelChoice | undefined;
  readonly faults?: LinkFaults | undefined;
  readonly own?: OwnChoice | undefined;
  readonly monitorUrl?: string | undefined;
  /** Gets sentences for the user, such as the cause of a recovery. */
  readonly notify?: ((message: string) => void) | undefined;
}

/** What a cluster runs on. It takes them all over, and closes them. */
export interface ClusterParts {
  readonly transport: Transport;
  readonly launcher?: Launcher | undefined;
  readonly broker?: EmbeddedBroker | undefined;
  /** Left out, a thread for each core. */
  readonly clerk?: Clerk | undefined;
}
