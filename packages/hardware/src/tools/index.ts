export * from "./execute.ts";
export * from "./tools.ts";
