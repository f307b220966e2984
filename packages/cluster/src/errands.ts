// The work on cases that is not emulation: making a batch, reading its answers, and checking them.
import type { Program } from "@systole/model";
import type { BatchOutline, Order, State } from "./data-messages.ts";
import type { RomSet } from "./packed-roms.ts";

/** A batch that is ready for hosts. */
export interface MadeBatch {
  readonly program: Program;
  readonly lanes: number;
  readonly state: State;
  /** For every component, if they were asked for. */
  readonly roms?: RomSet | undefined;
}

export type Errand =
  /** The cases' program, and their operands as residues; with `roms`, also the ROMs for their moduli. */
  | { readonly kind: "make"; readonly order: Order; readonly roms?: boolean }
  /** Their answers, out of the registers after the last step. */
  | { readonly kind: "read"; readonly order: Order; readonly state: State }
  /** Their right answers, by independent arithmetic. The emulated ones are not part of this errand. */
  | { readonly kind: "check"; readonly order: Order };

export interface Replies {
  readonly make: MadeBatch & { readonly outline: BatchOutline };
  readonly read: Uint8Array;
  readonly check: Uint8Array;
}

/** Does errands, away from the thread that plays blocks or coordinates. */
export interface Clerk {
  /** How many errands it can work on at once. */
  readonly threads: number;
  /** The errands that it has taken and not finished. */
  readonly load: number;
  /** The time that it has spent on errands. */
  readonly workedMs: number;
  do<Asked extends Errand>(errand: Asked): Promise<Replies[Asked["kind"]]>;
  /** Rejects the unfinished errands. With `forGood`, it also lets its idle threads go. */
  stop(forGood: boolean): Promise<void>;
}

/** What a clerk's thread posts for each errand. */
export type ThreadReply = { readonly reply: Replies[Errand["kind"]] } | { readonly error: string };
