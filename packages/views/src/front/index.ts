export * from "./advice.ts";
export * from "./chart.ts";
export * from "./words.ts";
