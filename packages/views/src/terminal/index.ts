export * from "./device.ts";
export * from "./format.ts";
export * from "./plan.ts";
export * from "./summary.ts";
