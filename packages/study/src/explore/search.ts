import type { Mapping } from "@systole/options";
import { type Aim, Climber, isSized, paceOf, type Scored } from "./climber.ts";
import { type Budget, budgetShare, least, sizeOf } from "./front.ts";
import type { DesignPoint, Pool, PoolEntry } from "./pool.ts";
import { allSizes, sizeLadder } from "./sizes.ts";
import { type Axes, combinationCount, combinations, type Family, type SearchQuestion } from "./space.ts";
import type { Weighed } from "./weigh.ts";

/** Designs this near to the fastest are as fast, as far as the model can tell. */
export const CLOSE_WITHIN = 0.05;

/** A saving of less than this share of the size is worth no time at all. */
const SAME_SIZE = 0.01;

/** A space is weighed whole if it has at most so many shapes, and their netlists about so many links in all. */
const SMALL_SPACE = { shapes: 600, links: 150_000 };
/** Planning a design takes as long as this many links do. */
const LINKS_OF_PLANNING = 60;
const LINKS_A_UNIT = 16;
/** Of the user's lists, so many combinations are each given a start of their own. */
const MOST_LISTED = 24;
/** An architecture whose quick climb ends this far behind the best gets no thorough one. */
const HOPELESS = 1.25;

export interface Choice {
  readonly fastest: PoolEntry;
  /** The smallest that is close to it. */
  readonly best: PoolEntry;
}

/** Finds the designs of a space that are worth weighing. */
export class Search {
  private readonly pool: Pool;
  private readonly question: SearchQuestion;
  private readonly budget: Budget;
  private readonly weighedWhole = new Set<Family>();

  constructor(pool: Pool, question: SearchQuestion, budget: Budget) {
    this.pool = pool;
    this.question = question;
    this.budget = budget;
  }

  /** Among the designs weighed so far. Undefined if none meets the aim. */
  choose({ budget, accepts = (): boolean => true }: Aim): Choice | undefined {
    const pace = (design: Weighed): number => paceOf(this.question.goal, design);
    const entries = this.pool.entries.filter(({ design }) => budgetShare(design, budget) <= 1 && accepts(design));
    const designs = entries.map(({ design }) => design);
    const fastest = least(designs, pace);
    if (!fastest) return undefined;
    const close = designs.filter((design) => pace(design) <= (1 + CLOSE_WITHIN) * pace(fastest));
    // A chip more is a larger machine, whatever the area.
    const fewest = close.filter(({ chips }) => !close.some((other) => other.chips < chips));
    const entryOf = (design: Weighed | undefined): PoolEntry => entries[designs.indexOf(design ?? fastest)];
    const smallest = Math.min(...fewest.map(sizeOf));
    const small = fewest.filter((design) => sizeOf(design) <= (1 + SAME_SIZE) * smallest);
    // Operations in flight that only fill drains would win a tie, although they gain nothing for this goal.
    const tied = small.filter((design) => !small.some((other) => pace(other) < pace(design)));
    const best = least(tied, ({ settings }) => Number(settings.inFlight ?? 1));
    return { fastest: entryOf(best && pace(best) === pace(fastest) ? best : fastest), best: entryOf(best) };
  }

  /** Finds each architecture's fastest design, and the best of all. The first gets a thorough search even if it loses. */
  async run(families: readonly Family[]): Promise<void> {
    const aim = { budget: this.budget };
    const tops: Scored[] = [];
    for (const family of families) {
      if (await this.weighWhole(family, family.axes)) this.weighedWhole.add(family);
      else tops.push(await this.fromSeeds(family, aim));
    }
    const leading = Math.min(...tops.map(({ score }) => score));
    for (const [i, top] of tops.entries()) {
      const worthIt = top.score <= HOPELESS * leading || (i === 0 && top.point.family === families[0]);
      const { point } = worthIt ? await this.climber(aim).climb(top.point, true) : top;
      await this.drawLadder(point);
    }
    await this.drawSmaller();
    await this.refine(aim);
  }

  /** Improves on what is known for a narrower aim, such as a design that can be exported. */
  async pursue(families: readonly Family[], aim: Aim): Promise<void> {
    const { best } = this.choose({ budget: this.budget }) ?? {};
    if (!best || (budgetShare(best.design, aim.budget) <= 1 && (aim.accepts?.(best.design) ?? true))) return;
    for (const family of families.filter((one) => !this.weighedWhole.has(one))) {
      const accepts = (design: Weighed): boolean =>
        design.settings.arch === family.architecture.name && (aim.accepts?.(design) ?? true);
      const known = this.choose({ ...aim, accepts })?.fastest;
      if (known) await this.climber(aim).climb(known.point);
    }
  }

  private climber(aim: Aim): Climber {
    return new Climber(this.pool, this.question, aim);
  }

  /** Tries every neighbour of the fastest design and of the one to be named, until neither changes. */
  private async refine(aim: Aim): Promise<void> {
    const done = new Set<PoolEntry>();
    for (let choice = this.choose(aim); choice; choice = this.choose(aim)) {
      const entry = [choice.fastest, choice.best].find((one) => !done.has(one));
      if (!entry) return;
      done.add(entry);
      const { family, shape } = entry.point;
      if (this.weighedWhole.has(family)) continue;
      const withinNs = (1 + CLOSE_WITHIN) * paceOf(this.question.goal, choice.fastest.design);
      await this.climber(entry === choice.fastest ? aim : { ...aim, withinNs }).climb(entry.point, true);
      // A width and a size suit each other by chance, where their division leaves little over.
      const plane = Object.entries(family.axes).map(([name, all]) => [name, name === "width" ? all : [shape[name]]]);
      await this.weighWhole(family, Object.fromEntries(plane) as Axes);
    }
  }

  private async fromSeeds(family: Family, aim: Aim): Promise<Scored> {
    const climber = this.climber(aim);
    const listed = Object.fromEntries(Object.entries(family.axes).filter(([name]) => family.given.has(name)));
    const first = (axes: Axes): Mapping => Object.fromEntries(Object.entries(axes).map(([name, [one]]) => [name, one]));
    const own = combinationCount(listed) <= MOST_LISTED ? combinations(listed) : [first(listed)];
    const starts: Scored[] = [];
    for (const seed of family.seeds) {
      for (const given of own) {
        const like = starts.findLast(({ score }) => score < Infinity)?.point.extent;
        starts.push(await climber.sized(family, { ...first(family.axes), ...seed, ...given }, like));
      }
    }
    const tops: Scored[] = [];
    starts.sort((a, b) => a.score - b.score);
    for (const { point } of starts.slice(0, 2).filter(({ score }) => score <= HOPELESS * starts[0].score))
      tops.push(await climber.climb(point));
    return tops.sort((a, b) => a.score - b.score)[0];
  }

  /** Weighs every combination at every size, if that is quick or is all that the user asked for. Returns whether it did. */
  private async weighWhole(family: Family, axes: Axes): Promise<boolean> {
    const isAsked = Object.entries(axes).every(([name, { length }]) => length === 1 || family.given.has(name));
    if (combinationCount(axes) > SMALL_SPACE.shapes && !(isAsked && !isSized(family))) return false;
    const points = combinations(axes).flatMap((shape): DesignPoint[] => {
      if (!isSized(family)) return [{ family, shape }];
      const full = this.pool.fullSize(family, shape);
      return full ? allSizes(full).map((size) => ({ family, shape, extent: { size, full } })) : [];
    });
    const links = points.reduce((sum, { extent }) => {
      return (
        sum +
        LINKS_OF_PLANNING +
        (extent ? extent.size.rows * extent.full.columns + LINKS_A_UNIT * extent.size.columns : 0)
      );
    }, 0);
    const anySize = isAsked && !isSized(family);
    if (links > SMALL_SPACE.links && !anySize) return false;
    const climber = this.climber({ budget: this.budget });
    for (const point of points) await climber.score(point, anySize);
    return true;
  }

  /** Looks briefly for the smallest design, and for the fastest halfway from there to the budget. */
  private async drawSmaller(): Promise<void> {
    const { pool, budget } = this;
    const question = { ...this.question, goal: "latency" as const };
    const climb = async (aim: Aim, figure: (design: Weighed) => number): Promise<Weighed | undefined> => {
      const open = pool.entries.filter(({ point }) => !this.weighedWhole.has(point.family));
      const from = least(
        open.map(({ design }) => design),
        figure,
      );
      const point = open.find(({ design }) => design === from)?.point;
      return point && (await pool.weigh((await new Climber(pool, question, aim).climb(point)).point))?.design;
    };
    const smallest = await climb({ budget, withinNs: Infinity }, sizeOf);
    const best = this.choose({ budget })?.best.design;
    if (!smallest || !best) return;
    const mostSize = Math.sqrt(sizeOf(smallest) * sizeOf(best));
    await climb({ budget, mostSize }, (design) => (sizeOf(design) <= mostSize ? design.operationNs : Number.MAX_VALUE));
  }

  /** Shows what the same design would do with more or less hardware, within the budget or not. */
  private async drawLadder(point: DesignPoint): Promise<void> {
    if (!point.extent) return;
    const { size, full } = point.extent;
    for (const rung of sizeLadder(full, size)) await this.pool.weigh({ ...point, extent: { size: rung, full } });
  }
}

/** The settings in which a design has the highest or the lowest number that was tried, and could go on. */
export function edgesOf({ point: { family, shape }, design }: PoolEntry): string[] {
  return Object.entries(family.axes).flatMap(([name, values]) => {
    const numbers = values.filter((value) => typeof value === "number");
    const value = shape[name];
    const atEnd = value === Math.max(...numbers) || (value === Math.min(...numbers) && value > 1);
    return numbers.length > 1 && atEnd && design.settings[name] === value ? [name] : [];
  });
}
