export * from "./base.ts";
export * as bn254 from "./bn254/index.ts";
export * from "./errors.ts";
export * from "./modular.ts";
export * from "./moduli.ts";
export * from "./random.ts";
export * from "./sor.ts";
export * from "./sor-proof.ts";
export * from "./sor-search.ts";
