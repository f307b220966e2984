import { setImmediate as nextTurn } from "node:timers/promises";
import { architectureOf, Bands, type GridSize } from "@systole/machines";
import { isChosen, type Mapping } from "@systole/options";
import { InputError } from "@systole/rns";
import { SPACE_OPTIONS } from "../explore-options/index.ts";
import type { Family } from "./space.ts";
import type { Scales, Weighed } from "./weigh.ts";

/** Larger netlists take too long to weigh by the hundred. Larger blocks build the same hardware of fewer. */
const MOST_LINKS = 4000;
const TURN_MS = 20;
const BETWEEN_CHIPS = ["chipLink", "chipLatency", "chipBandwidth"];
/** These stay in a design's settings, even where they are what it would have anyway. */
const ALWAYS_NAMED = ["arch", "bits", "tech", "device", "pipeline"];

/** A design as a search moves it about: its options, and apart from them how much of it is built. */
export interface DesignPoint {
  readonly family: Family;
  readonly shape: Mapping;
  /** Missing if the user gave the size, or the architecture has none. */
  readonly extent?: { readonly size: GridSize; readonly full: GridSize } | undefined;
}

export interface PoolEntry {
  design: Weighed;
  point: DesignPoint;
  /** Whether its settings have been pared down, and its resources count its program. */
  settled: boolean;
}

export interface PoolControl {
  readonly signal: AbortSignal;
  onWeighed(count: number): void;
}

/** Of two ways to say one chip, the plainer has fewer flags, and then smaller numbers. */
function plainness(settings: Mapping): number {
  return Object.values(settings).reduce<number>((sum, value) => sum + 1e6 + (typeof value === "number" ? value : 0), 0);
}

function signature({
  settings,
  blocks: _blocks,
  exportable: _one,
  copyExportable: _other,
  ...figures
}: Weighed): string {
  return JSON.stringify([settings.arch, figures]);
}

/** All the designs that a search has weighed. Settings that give the same chip count once. */
export class Pool {
  readonly entries: PoolEntry[] = [];
  readonly refusals: InputError[] = [];
  private readonly scales: Scales;
  private readonly common: Mapping;
  private readonly control: PoolControl;
  private readonly bySettings = new Map<string, PoolEntry | undefined>();
  private readonly bySignature = new Map<string, PoolEntry>();
  private readonly fullSizes = new Map<string, GridSize | undefined>();
  private readonly objects = new Map<unknown, number>();
  private turnMs = performance.now();

  constructor(scales: Scales, common: Mapping, control: PoolControl) {
    this.scales = scales;
    this.common = common;
    this.control = control;
  }

  /** Undefined for a design that is refused. `more` adds copies or a cut, and `anySize` lifts the limit on links. */
  async weigh(point: DesignPoint, more: Mapping = {}, anySize = false): Promise<PoolEntry | undefined> {
    const settings = this.settingsOf(point, more, false);
    if (!settings) return undefined;
    const key = this.keyOf(settings);
    if (this.bySettings.has(key)) return this.bySettings.get(key);
    await this.takeTurns();
    const design = this.attempt(() => {
      const planned = this.scales.plan(settings);
      const { linkCount, description } = planned.machine;
      const alone = description.physicalBlocks === 1 && this.settingsOf(point, more, true);
      if (alone) return this.scales.weigh(alone);
      return anySize || linkCount <= MOST_LINKS ? this.scales.weigh(settings, planned) : undefined;
    });
    const entry = design && this.admit({ design, point, settled: false });
    this.bySettings.set(key, entry);
    return entry;
  }

  /** The logical blocks or units of a shape; undefined if it is refused. */
  fullSize({ architecture, dimensions }: Family, shape: Mapping): GridSize | undefined {
    const deciding = Object.fromEntries(["arch", ...dimensions].map((name) => [name, shape[name]]));
    const key = this.keyOf(deciding);
    if (!this.fullSizes.has(key)) {
      const description = this.attempt(() => this.scales.plan({ ...this.common, ...deciding }).machine.description);
      const units = description && architecture.line?.(description).units;
      this.fullSizes.set(key, description && { rows: description.rows, columns: units ?? description.columns });
    }
    return this.fullSizes.get(key);
  }

  /** Of the cuts into so many chips, those that keep the columns most whole, and the rows. */
  cutsInto({ settings }: Weighed, count: number): GridSize[] {
    const { description } = this.scales.plan(settings).machine;
    const cuts = new Bands(architectureOf(description.arch), description).cutsInto(count);
    return cuts.filter((_, i) => i === 0 || i === cuts.length - 1);
  }

  /** Readies a design to be named: drops each flag that changes nothing, and counts its program on a device. */
  async settle(entry: PoolEntry): Promise<void> {
    const same = signature(entry.design);
    let { settings } = entry.design;
    for (const name of Object.keys(settings).filter((flag) => !ALWAYS_NAMED.includes(flag))) {
      await this.takeTurns();
      const { [name]: _, ...fewer } = settings;
      const other = this.attempt(() => {
        const planned = this.scales.plan(fewer);
        const { physicalBlocks } = planned.machine.description;
        return physicalBlocks === entry.design.physicalBlocks ? this.scales.weigh(fewer, planned) : undefined;
      }, []);
      if (other && signature(other) === same) settings = other.settings;
    }
    entry.design = this.attempt(() => this.scales.weigh(settings, undefined, true), []) ?? entry.design;
    entry.settled = true;
  }

  private admit(entry: PoolEntry): PoolEntry {
    const { design, point } = entry;
    const known = this.bySignature.get(signature(design));
    if (!known) {
      this.bySignature.set(signature(design), entry);
      this.control.onWeighed(this.entries.push(entry));
      return entry;
    }
    const rank = ({ copyExportable, settings }: Weighed): number => plainness(settings) - 1e9 * Number(copyExportable);
    if (!known.settled && rank(design) < rank(known.design)) Object.assign(known, { design, point });
    return known;
  }

  /** With only what differs from the defaults; undefined if it cannot be built. */
  private settingsOf({ family, shape, extent }: DesignPoint, more: Mapping, isOneBlock: boolean): Mapping | undefined {
    const { size, full } = extent ?? {};
    const whole = !size || (size.rows === full?.rows && size.columns === full.columns);
    const tidied = family.tidy(shape, isOneBlock);
    if (!tidied) return undefined;
    const all: Record<string, unknown> = { ...tidied, ...(!whole && family.architecture.shrunk?.(size)), ...more };
    if (!isChosen(SPACE_OPTIONS.chips, all.chips)) for (const name of BETWEEN_CHIPS) all[name] = undefined;
    Object.assign(all, this.common);
    const chosen = Object.entries(SPACE_OPTIONS).filter(([name, option]) => isChosen(option, all[name]));
    return Object.fromEntries(chosen.map(([name]) => [name, all[name]]));
  }

  /** A technology or a topology is one object throughout a search, and too long to write out each time. */
  private keyOf(settings: Mapping): string {
    const short = (value: unknown): unknown => {
      if (typeof value !== "object") return value;
      if (!this.objects.has(value)) this.objects.set(value, this.objects.size);
      return [this.objects.get(value)];
    };
    return JSON.stringify(Object.entries(settings).map(([name, value]) => [name, short(value)]));
  }

  private attempt<T>(work: () => T, refusals: InputError[] = this.refusals): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
      return undefined;
    }
  }

  /** Lets a signal, or a dashboard's other pages, have their turn. */
  private async takeTurns(): Promise<void> {
    this.control.signal.throwIfAborted();
    if (performance.now() - this.turnMs < TURN_MS) return;
    await nextTurn();
    this.turnMs = performance.now();
  }
}
