export * from "./flow.ts";
export * from "./implement.ts";
