export * from "./export.ts";
export * from "./verilog.ts";
