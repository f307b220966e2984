import type { Footprint, Machine } from "@systole/model";
import { casesInBatch, NARROWEST_AUTO_LANES } from "./batch-size.ts";
import type { Settings } from "./settings/settings.ts";

// A rough cost of emulating a case, which only decides whether threads are worth starting: a
// channel's term in one reduction, and the way into residues and out.
const TERM_SECONDS = 0.2e-9;
const EDGE_SECONDS = 25e-6;
// The same for a modulus's ROM, by the square of the channels.
const ROM_SECONDS = 0.5e-6;
// A host's thread takes about half of the first to start, and a clerk about half of the second.
const WORTH_A_THREAD_SECONDS = 0.1;
const WORTH_A_CLERK_SECONDS = 0.4;
// With this many batches each, a replica that is slower than the rest holds up little at the end.
const BATCHES_A_REPLICA = 4;
const WIDEST_SHARED_LANES = 512;
const LANE_STEP = 64;

export interface RunTraits {
  /** Someone records what the lanes do. */
  readonly observed: boolean;
  /** The batches must be the same on any hosts, for a journal to find them again. */
  readonly fixedBatches: boolean;
}

/** How widely a run's work is shared out. It follows from the cases that are known so far, and only ever grows. */
export class Spread {
  /** The cases that have been read or announced. */
  cases = 0;
  private readonly settings: Settings;
  private readonly traits: RunTraits;
  private moduli = 0;
  private batches = 1;
  private seconds = 0;

  constructor(settings: Settings, traits: RunTraits) {
    this.settings = settings;
    this.traits = traits;
  }

  /** Whether there is enough work to hand cases to clerks. */
  get heavy(): boolean {
    const { replicas } = this.settings;
    return this.seconds >= WORTH_A_CLERK_SECONDS || (replicas !== "auto" && replicas > 1);
  }

  /** Call for each lot of cases that can run together. `more` says that at least as many may follow at once. */
  add(cases: number, more: boolean, moduli = 1): void {
    const { settings, traits } = this;
    const narrowest = casesInBatch(settings, Number.MAX_SAFE_INTEGER, traits.fixedBatches ? cases : 0);
    this.cases += cases;
    this.moduli += moduli;
    this.batches = Math.max(this.batches, more ? Number.POSITIVE_INFINITY : Math.ceil(cases / narrowest));
  }

  /** How many batches could run side by side, now that some of the cases are known to need this. */
  sideBySide({ description }: Machine, { steps, slots }: Footprint): number {
    const caseSeconds = EDGE_SECONDS + steps * slots * description.channels ** 2 * TERM_SECONDS;
    const romSeconds = description.channels ** 2 * ROM_SECONDS;
    this.seconds = Math.max(this.seconds, this.cases * caseSeconds + (this.moduli - 1) * romSeconds);
    const small = this.settings.transport === "memory" && this.seconds < WORTH_A_THREAD_SECONDS;
    return this.traits.observed || small ? 1 : this.batches;
  }

  /** Whether the whole run is to stay in the coordinator's thread. */
  oneThread(replicas: number): boolean {
    return this.settings.transport === "memory" && replicas === 1;
  }

  /** The most cases that `--lanes auto` may put into a batch, so that every replica gets several. */
  widest(replicas: number): number {
    if (replicas === 1 || this.traits.fixedBatches) return Number.POSITIVE_INFINITY;
    const each = Math.ceil(this.cases / replicas);
    const share = LANE_STEP * Math.ceil(each / BATCHES_A_REPLICA / LANE_STEP);
    return Math.min(each, WIDEST_SHARED_LANES, Math.max(NARROWEST_AUTO_LANES, share));
  }
}
