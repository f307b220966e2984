export { readKitFile } from "./files.ts";
export { groupsOf, textOf } from "./liberty-syntax.ts";
export * from "./library.ts";
export * from "./macros.ts";
export * from "./metal.ts";
