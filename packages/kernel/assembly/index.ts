export { accumulateFolded, prepareFolded } from "./folded";
export { accumulate, add, multiply, prepareTerms, scale, subtract } from "./modular";
export { addLookup, gather, scatter, sumShifted } from "./words";
