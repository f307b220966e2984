// Seeded cases that can start anywhere, so that each host makes only the cases of its own batches.
import { Random, type RandomState } from "@systole/rns";

/** A place among the seeded cases, as plain data. */
export interface Bookmark {
  /** The number of cases before it. */
  readonly index: number;
  readonly random: RandomState;
  /** Whatever else a case takes from those before it. */
  readonly carry?: bigint | undefined;
}

/** The cases have one modulus, one kind and one length, and their ids count from 1. */
export interface Seeder<Case> {
  readonly modulus: bigint;
  readonly start: Bookmark;
  /** The place `count` cases further on, at a small part of the cost of making them. */
  skip(from: Bookmark, count: number): Bookmark;
  /** The cases from there on, without end. */
  cases(from: Bookmark): Iterable<Case>;
}

export function* seededFrom<Case>(seeder: Seeder<Case>, count: number, from = seeder.start): Generator<Case> {
  if (count < 1) return;
  let left = count;
  for (const item of seeder.cases(from)) {
    yield item;
    if (--left === 0) return;
  }
}

/** For cases that owe nothing to each other. `draw` must take the same number of words from `random` every time. */
export function independentSeeder<Case>(
  modulus: bigint,
  random: Random,
  draw: (random: Random, id: string) => Case,
): Seeder<Case> {
  const start = { index: 0, random: random.state };
  const words = Random.wordsTaken((trial) => draw(trial, ""));
  return {
    modulus,
    start,
    skip: (from, count) => ({ index: from.index + count, random: Random.at(from.random).skip(count * words).state }),
    *cases(from) {
      const own = Random.at(from.random);
      for (let id = from.index + 1; ; id++) yield draw(own, String(id));
    },
  };
}
