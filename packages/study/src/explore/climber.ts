import { type GridSize, gridName, MAX_COPIES } from "@systole/machines";
import type { Mapping } from "@systole/options";
import { type Budget, budgetShare, roomShare, sizeOf } from "./front.ts";
import type { DesignPoint, Pool, PoolEntry } from "./pool.ts";
import { allSizes, sizeLadder, sizesNear, unitsOf } from "./sizes.ts";
import type { Family, SearchQuestion } from "./space.ts";
import type { Weighed } from "./weigh.ts";

/** What one climb is after. */
export interface Aim {
  readonly budget: Budget;
  /** Designs that fail this are passed over. */
  accepts?(design: Weighed): boolean;
  /** A tighter limit on its size, in mm² or in devices. */
  readonly mostSize?: number;
  /** If set, the aim is the smallest design that is at least this fast, and not the fastest. */
  readonly withinNs?: number;
}

export interface Scored {
  readonly point: DesignPoint;
  /** Less is better. */
  readonly score: number;
  /** About the best that another size of the same shape could score. */
  readonly promise: number;
}

// Any design within the budget scores below any that is too slow, and any of those below one that is over it.
const [TOO_SLOW, OVER_BUDGET, PASSED_OVER] = [1e30, 1e60, 1e90];
/** Copies are weighed for real only if they promise to come this near to the best so far. */
const WORTH_COPYING = 1.15;
/** On a long axis, a quick climb tries only the values that are these many places away. */
const STRIDES = [1, 2, 4, 8, 16];
/** A direction is given up after so many poor values in a row. */
const PATIENCE = 6;
/** Another size is not expected to do the same work in less than this share of the area. */
const LEAST_SHRINKING = 0.8;
const ONE_BLOCK = { rows: 1, columns: 1 };

export function paceOf(goal: SearchQuestion["goal"], { operationNs, operationIntervalNs }: Weighed): number {
  return goal === "latency" ? operationNs : operationIntervalNs;
}

/** Moves a design one setting at a time, for as long as that brings it nearer to an aim. */
export class Climber {
  private readonly pool: Pool;
  private readonly question: SearchQuestion;
  private readonly aim: Aim;
  private fastestNs = Infinity;

  constructor(pool: Pool, question: SearchQuestion, aim: Aim) {
    this.pool = pool;
    this.question = question;
    this.aim = aim;
  }

  /** A point stands for the best of itself, its cuts and its copies. */
  async score(point: DesignPoint, anySize = false): Promise<Scored> {
    const whole = await this.pool.weigh(point, {}, anySize);
    if (!whole) return { point, score: Infinity, promise: Infinity };
    const cuts = await this.cutsOf(point, whole.design);
    const scores = [whole, ...cuts].map(({ design }) => this.scoreOf(design));
    const score = Math.min(...scores, await this.copiesScore(point, whole.design));
    return { point, score, promise: Math.min(score, this.promiseOf(whole.design)) };
  }

  /** The best size for a shape, found along a ladder from the size that is most like `like`'s. */
  async sized(family: Family, shape: Mapping, like?: DesignPoint["extent"], toBeat = Infinity): Promise<Scored> {
    if (!isSized(family)) return this.score({ family, shape });
    const full = this.pool.fullSize(family, shape);
    if (!full) return { point: { family, shape }, score: Infinity, promise: Infinity };
    const ladder = sizeLadder(full, like?.size ?? ONE_BLOCK);
    // The same share of the whole takes about the same area, whatever the size of a block.
    const units = like ? (unitsOf(full) * unitsOf(like.size)) / unitsOf(like.full) : 1;
    let at = Math.max(
      0,
      ladder.findLastIndex((size) => unitsOf(size) <= units),
    );
    const rung = (index: number): Promise<Scored> =>
      this.score({ family, shape, extent: { size: ladder[index], full } });
    let best = await rung(at);
    if (best.promise >= toBeat) return best;
    for (const direction of best.score >= OVER_BUDGET ? [-1, 1] : [1, -1]) {
      const from = at;
      for (let stride = 1; ladder[at + direction]; ) {
        const to = Math.max(0, Math.min(ladder.length - 1, at + direction * stride));
        const tried = await rung(to);
        if (tried.score < best.score) [best, at, stride] = [tried, to, 2 * stride];
        else if (stride > 1) stride = 1;
        else break;
      }
      if (at !== from) break;
    }
    return best;
  }

  /** With `thorough`, it ends only where no other value of any one setting is better, at the same size or another. */
  async climb(from: DesignPoint, thorough = false): Promise<Scored> {
    const { family } = from;
    let best = await this.score(from);
    const take = (tried: Scored): void => {
      if (tried.score < best.score) best = tried;
    };
    for (let last: Scored | undefined; last !== best; ) {
      last = best;
      for (const name of Object.keys(family.axes)) take(await this.along(name, best, thorough));
      take(await this.resized(best.point, thorough));
    }
    return best;
  }

  /** The best of one setting's values, tried outward from its own in both directions. */
  private async along(name: string, from: Scored, thorough: boolean): Promise<Scored> {
    const { family, shape, extent } = from.point;
    const values = family.axes[name];
    const at = values.indexOf(shape[name]);
    let best = from;
    for (const direction of [1, -1]) {
      let [poor, last] = [0, from.promise];
      for (let i = at + direction; i >= 0 && i < values.length && poor < PATIENCE; i += direction) {
        if (!thorough && values.length > STRIDES.length && !STRIDES.includes(Math.abs(i - at))) continue;
        const changed = { ...shape, [name]: values[i] };
        const same = await this.score(this.atSize(family, changed, extent));
        if (same.score < best.score) best = same;
        if (same.promise < best.score || same === best) {
          const refitted = await this.sized(family, changed, extent, best.score);
          if (refitted.score < best.score) best = refitted;
        }
        // Figures jump from one width to the next, so only a long run of poor values ends the search.
        const isPoor = same.promise > best.score && (same.promise >= last || same.promise > 2 * best.score);
        [poor, last] = [isPoor ? poor + (thorough ? 1 : 2) : 0, same.promise];
      }
    }
    return best;
  }

  /** The best of a shape's other sizes. Where one is over the budget, no larger one is tried. */
  async resized(point: DesignPoint, all: boolean): Promise<Scored> {
    let best = await this.score(point);
    if (!point.extent) return best;
    const { size: own, full } = point.extent;
    const tooLarge: GridSize[] = [];
    for (const size of all ? allSizes(full) : sizesNear(own, full, 2)) {
      if (tooLarge.some(({ rows, columns }) => rows <= size.rows && columns <= size.columns)) continue;
      const other = { ...point, extent: { size, full } };
      const tried = await this.score(other);
      const design = (await this.pool.weigh(other))?.design;
      if (design && tried.score >= OVER_BUDGET && roomShare(design, this.aim.budget) > 1) tooLarge.push(size);
      if (tried.score < best.score) best = tried;
    }
    return best;
  }

  /** The shape with as many blocks or units as `like`, or with all of its own if `like` has all. */
  private atSize(family: Family, shape: Mapping, like: DesignPoint["extent"]): DesignPoint {
    const full = like && this.pool.fullSize(family, shape);
    if (!like || !full) return { family, shape };
    const isWhole = unitsOf(like.size) === unitsOf(like.full);
    const size = { rows: Math.min(full.rows, like.size.rows), columns: Math.min(full.columns, like.size.columns) };
    return { family, shape, extent: { size: isWhole ? full : size, full } };
  }

  /** Speed grows no faster than size, and a smaller machine is no faster. */
  private promiseOf(design: Weighed): number {
    const { budget, accepts, mostSize = Infinity, withinNs } = this.aim;
    const paceNs = paceOf(this.question.goal, design);
    if (accepts && !accepts(design)) return PASSED_OVER;
    if (withinNs !== undefined) return sizeOf(design) * Math.max(LEAST_SHRINKING, paceNs / withinNs);
    const share = Math.max(roomShare(design, budget) / budget.maxChips, sizeOf(design) / mostSize);
    // Copies make up for a machine's size, so for throughput what counts is its rate for that size.
    return this.question.goal === "latency" ? paceNs * Math.min(1, share) : paceNs * share * LEAST_SHRINKING;
  }

  private scoreOf(design: Weighed, paceNs = paceOf(this.question.goal, design)): number {
    const { budget, accepts, mostSize = Infinity, withinNs } = this.aim;
    const share = Math.max(budgetShare(design, budget), sizeOf(design) / mostSize);
    if (accepts && !accepts(design)) return PASSED_OVER;
    if (share > 1) return OVER_BUDGET * share;
    if (paceNs === paceOf(this.question.goal, design)) this.fastestNs = Math.min(this.fastestNs, paceNs);
    if (withinNs === undefined) return paceNs;
    return paceNs <= withinNs ? sizeOf(design) : TOO_SLOW * paceNs;
  }

  /** For a design that one chip cannot hold: its cuts into the fewest chips that can. */
  private async cutsOf(point: DesignPoint, whole: Weighed): Promise<PoolEntry[]> {
    const { maxChips, maxAreaMm2 } = this.aim.budget;
    const wanted = whole.chipShare > 1 && (whole.areaMm2 ?? 0) <= (maxAreaMm2 ?? Infinity);
    if (!wanted || point.family.given.has("chips")) return [];
    const cuts: PoolEntry[] = [];
    for (let count = Math.ceil(whole.chipShare); count <= maxChips; count++) {
      for (const chips of this.pool.cutsInto(whole, count)) {
        const entry = await this.pool.weigh(point, { chips: gridName(chips) });
        if (entry) cuts.push(entry);
      }
      if (cuts.some(({ design }) => design.chipShare <= 1)) break;
    }
    return cuts;
  }

  /** For throughput, as many copies as fit. For a private key's latency, one for each of its two powers. */
  private async copiesScore(point: DesignPoint, one: Weighed): Promise<number> {
    const { goal, crt } = this.question;
    const useful = goal === "throughput" ? MAX_COPIES : crt && one.operationNs > one.exponentiationNs ? 2 : 1;
    const fitting = Math.min(useful, Math.floor(1 / roomShare(one, this.aim.budget)));
    if (fitting < 2 || point.family.given.has("copies")) return Infinity;
    const promisedNs = paceOf(goal, one) / fitting;
    if (promisedNs > WORTH_COPYING * (this.aim.withinNs ?? this.fastestNs)) return this.scoreOf(one, promisedNs);
    // A device rounds its resources up, so one fewer may be all that fits.
    for (let copies = fitting; copies >= Math.max(2, fitting - 1); copies--) {
      const design = (await this.pool.weigh(point, { copies }))?.design;
      if (design && roomShare(design, this.aim.budget) <= 1) return this.scoreOf(design);
    }
    return Infinity;
  }
}

/** Whether the search chooses how much of a machine is built. */
export function isSized({ architecture, given }: Family): boolean {
  const names = Object.keys(architecture.shrunk?.(ONE_BLOCK) ?? {});
  return names.length > 0 && !names.some((name) => given.has(name));
}
