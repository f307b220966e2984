export * from "./device.ts";
export * from "./price.ts";
export * from "./read.ts";
