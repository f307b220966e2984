export * from "./csv.ts";
export type * from "./exploration.ts";
export * from "./explore.ts";
export type { Positional } from "./positional.ts";
