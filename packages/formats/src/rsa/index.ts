export { readCurveKey } from "./curve-key.ts";
export * from "./hash.ts";
export * from "./key.ts";
export * from "./primitives.ts";
export * from "./schemes.ts";
