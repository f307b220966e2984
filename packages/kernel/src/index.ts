import type { Scope } from "./arena.ts";
import { BigIntKernel } from "./bigint-kernel.ts";
import type { Kernel, WordBytes } from "./kernel.ts";
import { SimdKernel } from "./simd-kernel.ts";

export { Arena, MAX_ARENA_BYTES, Scope } from "./arena.ts";
export { CountingKernel } from "./counting-kernel.ts";
export { type DigitKernel, digitKernel } from "./digits.ts";
export { type Channels, type Kernel, planeBytes, type Table, type WordBytes } from "./kernel.ts";
export { Planes } from "./planes.ts";

export function createKernel(scope: Scope, wordBytes: WordBytes): Kernel {
  return wordBytes === 4 ? new SimdKernel(scope) : new BigIntKernel(scope);
}
