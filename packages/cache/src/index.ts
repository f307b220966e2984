export { readSealed, syncFolder, writeSealed } from "./durable.ts";
export * from "./entry.ts";
export * from "./folder.ts";
export * from "./programs.ts";
