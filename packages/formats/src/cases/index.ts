export * from "./cases.ts";
export { readRenames } from "./columns.ts";
export * from "./neighbour.ts";
export * from "./pauses.ts";
export type { Listener } from "./remarks.ts";
