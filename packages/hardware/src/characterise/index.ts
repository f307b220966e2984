export * from "../tools/tools.ts";
export * from "./characterise.ts";
export * from "./synthesise.ts";
export * from "./wire.ts";
