export * from "./export.ts";
export * from "./unheeded.ts";
export * from "./verilog.ts";
