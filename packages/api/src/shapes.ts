import type { MachineRecord } from "@systole/machines";
import type { InputsOf } from "@systole/options";
import type { AllOptions, ChipOptions, Estimate, Progress, RunRecord, SettingOptions } from "@systole/runner";
import type { Exploration, ExploreProgress } from "@systole/study/explore";
import type { GOAL_OPTIONS, UNSEARCHED } from "@systole/study/explore-options";
import type { FailedRecord } from "@systole/study/sweep";
import type { StressOptions } from "@systole/workloads";

// The public types derive from the option tables and the records, but must not expose them. The
// compiler writes an inferred type out in full, so the declarations of this file import nothing.
// Only types are imported from it, and it never runs.

type Flat<T> = T extends readonly unknown[]
  ? { [Index in keyof T]: Flat<T[Index]> }
  : T extends object
    ? Joined<Rebuilt<T>>
    : T;

type OptionalKeys<T> = { [Key in keyof T]-?: object extends Pick<T, Key> ? Key : never }[keyof T];

// Mapping over a list of keys, and not over `keyof T`, keeps the compiler from reusing a field's own annotation.
type Rebuilt<T> = string extends keyof T
  ? Readonly<Record<string, Flat<T[string & keyof T]>>>
  : { readonly [Key in Exclude<keyof T, OptionalKeys<T>>]: Unnamed<Flat<T[Key]>> } & {
      readonly [Key in OptionalKeys<T>]?: Unnamed<Flat<T[Key]>>;
    };

// A union that has been taken apart has lost its alias.
type Unnamed<T> = (T extends unknown ? [T] : never)[0];

type Joined<T> = T extends object ? { [Key in keyof T]: T[Key] } : never;

declare function flat<T>(): Flat<T>;

export const machineOptions = flat<InputsOf<ChipOptions>>();
export const clusterOptions = flat<InputsOf<SettingOptions>>();
export const estimateOptions = flat<InputsOf<ChipOptions & StressOptions>>();
export const stressOptions = flat<InputsOf<AllOptions>>();
export const machinePlan = flat<MachineRecord>();
export const estimate = flat<Omit<Estimate, "format">>();
export const runRecord = flat<RunRecord>();
export const failedRecord = flat<FailedRecord>();
export const progress = flat<Progress>();
export const exploreOptions = flat<InputsOf<typeof GOAL_OPTIONS>>();
export const exploration = flat<Exploration>();
export const exploreProgress = flat<ExploreProgress>();
export const unsearched = flat<(typeof UNSEARCHED)[number][]>();
