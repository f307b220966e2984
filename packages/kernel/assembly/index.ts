export { addDigits, choose, overflows, weigh } from "./digits";
export { accumulateFolded, prepareFolded } from "./folded";
export { accumulate, add, multiply, prepareTerms, scale, subtract } from "./modular";
export { addLookup, gather, scatter, sumShifted } from "./words";
