export * from "./compare.ts";
export * from "./figures.ts";
export * from "./page.ts";
