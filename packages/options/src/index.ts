export * from "./figure.ts";
export * from "./integer.ts";
export * from "./mapping.ts";
export * from "./option.ts";
export * from "./spelling.ts";
export * from "./user-module.ts";
export * from "./values.ts";
export * as values from "./values.ts";
