export * from "./compile.ts";
export * from "./export-block.ts";
