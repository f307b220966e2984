import type { Locate } from "@systole/options";

/** For each document that was read from a file: the line and column that a path into it leads to. */
export const PLACES = new WeakMap<object, Locate>();
