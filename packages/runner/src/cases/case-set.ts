import { type Bookmark, type Runnable, type Seeder, type Stress, seededFrom, workloadOf } from "@systole/workloads";
import type { CaseGroup } from "../batching.ts";

/** Cases as plain data: a place among seeded ones, or a list. */
export type CaseData =
  | { readonly stress: Stress; readonly from: Bookmark; readonly count: number }
  | { readonly op: string; readonly packed: readonly unknown[] };

/** The cases of a batch, or some of them. Seeded ones are not made until somebody looks at them. */
export interface CaseSet {
  readonly size: number;
  /** Seeded cases have consecutive places in the input, and expect nothing but the right answer. */
  readonly seeded: boolean;
  /** Whether `data` works, so that a clerk can have them. */
  readonly portable: boolean;
  /** That of the first case. */
  readonly modulus: bigint;
  readonly oneModulus: boolean;
  /** For each lane, its case and that case's place in the input. */
  readonly cases: readonly Runnable[];
  readonly positions: readonly number[];
  positionOf(lane: number): number;
  at(lane: number): Runnable;
  slice(from: number, to: number): CaseSet;
  data(): CaseData;
}

export class ListedCases implements CaseSet {
  readonly seeded = false;
  readonly size: number;
  readonly cases: readonly Runnable[];
  readonly positions: readonly number[];
  private readonly group: CaseGroup;

  constructor(group: CaseGroup) {
    this.group = group;
    this.size = group.length;
    this.cases = group.map(({ item }) => item);
    this.positions = group.map(({ position }) => position);
  }

  get portable(): boolean {
    return workloadOf(this.cases[0].op).portable !== undefined;
  }

  get modulus(): bigint {
    return this.cases[0].m;
  }

  get oneModulus(): boolean {
    return this.cases.every(({ m }) => m === this.modulus);
  }

  positionOf(lane: number): number {
    return this.positions[lane];
  }

  at(lane: number): Runnable {
    return this.cases[lane];
  }

  slice(from: number, to: number): CaseSet {
    return new ListedCases(this.group.slice(from, to));
  }

  data(): CaseData {
    const { op } = this.cases[0];
    const { portable } = workloadOf(op);
    return { op, packed: this.cases.map((item) => portable?.pack(item)) };
  }
}

export class SeededRange implements CaseSet {
  readonly seeded = true;
  readonly portable = true;
  readonly oneModulus = true;
  readonly size: number;
  private readonly stress: Stress;
  private readonly seeder: Seeder<Runnable>;
  private readonly from: Bookmark;
  private made: readonly Runnable[] | undefined;

  constructor(stress: Stress, seeder: Seeder<Runnable>, from: Bookmark, size: number) {
    this.stress = stress;
    this.seeder = seeder;
    this.from = from;
    this.size = size;
  }

  get modulus(): bigint {
    return this.seeder.modulus;
  }

  get cases(): readonly Runnable[] {
    this.made ??= [...seededFrom(this.seeder, this.size, this.from)];
    return this.made;
  }

  get positions(): readonly number[] {
    return Array.from({ length: this.size }, (_, lane) => this.positionOf(lane));
  }

  positionOf(lane: number): number {
    return this.from.index + lane;
  }

  at(lane: number): Runnable {
    return this.made?.[lane] ?? this.slice(lane, lane + 1).cases[0];
  }

  slice(from: number, to: number): CaseSet {
    const part = new SeededRange(this.stress, this.seeder, this.seeder.skip(this.from, from), to - from);
    part.made = this.made?.slice(from, to);
    return part;
  }

  data(): CaseData {
    return { stress: this.stress, from: this.from, count: this.size };
  }
}
