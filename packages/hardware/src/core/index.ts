export * from "./driver.ts";
export * from "./export-core.ts";
export * from "./sources.ts";
export * from "./stimulus.ts";
