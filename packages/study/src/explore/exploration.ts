import type { Checked } from "./check.ts";
import type { Budget } from "./front.ts";
import type { Positional } from "./positional.ts";
import type { Weighed } from "./weigh.ts";

// docs/explore.md describes every field. Fields may be added; none may change or go.

export const EXPLORATION_FORMAT = 1;

export interface ExploredDesign extends Weighed, Checked {
  readonly onFront: boolean;
  readonly withinBudget: boolean;
}

export interface Exploration extends Budget {
  readonly format: typeof EXPLORATION_FORMAT;
  readonly version: string;
  readonly bits: number;
  /** The name of the technology, or of the device. */
  readonly technology: string;
  readonly onDevice: boolean;
  /** Where its figures come from, and how far off they are known to be; null where nothing has checked them. */
  readonly source: string;
  readonly modelError: number | null;
  readonly goal: "latency" | "throughput";
  /** The workload, in a search for any but exponentiation. */
  readonly op?: string | undefined;
  /** Whether an operation is an RSA private key's two powers of half the size. */
  readonly crt: boolean;
  /** Smallest first. */
  readonly designs: readonly ExploredDesign[];
  /** Settings left out as unproven, or as too large to check. */
  readonly refused: number;
  /**
   * Indices into `designs`, each null if there is no such design. `best` is the smallest that is within
   * `closeWithin` of `fastest`, and `nearest` is set only if nothing meets the budget.
   */
  readonly best: number | null;
  readonly fastest: number | null;
  readonly closeWithin: number;
  readonly nearest: number | null;
  /** In a search for exponentiation, the same as `best`. */
  readonly bestExponentiation: number | null;
  /** The best of which a copy can be exported, the best of the default architecture, and the best that one chip holds. */
  readonly bestExportable: number | null;
  readonly bestArray: number | null;
  readonly bestOnOneChip: number | null;
  /** The settings in which `best` is at an end of what was tried. */
  readonly edges: readonly string[];
  readonly positional: Positional | null;
}

export interface ExploreProgress {
  readonly phase: "weighing" | "checking";
  readonly done: number;
  /** A search does not know how many designs it will weigh, so until it checks them this is `done`. */
  readonly total: number;
}

export interface ExploreControl {
  readonly signal: AbortSignal;
  readonly onProgress?: ((progress: ExploreProgress) => void) | undefined;
}
