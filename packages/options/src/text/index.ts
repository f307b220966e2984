export * from "./quote.ts";
export * from "./units.ts";
