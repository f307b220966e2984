export * from "./activity.ts";
export * from "./cost.ts";
export * from "./floorplan.ts";
export * from "./parts.ts";
export * from "./place.ts";
export * from "./read.ts";
export * from "./shipped.ts";
export * from "./technology.ts";
