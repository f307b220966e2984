export { readKitFile } from "./files.ts";
export * from "./library.ts";
export * from "./macros.ts";
export * from "./metal.ts";
