import type { Arena } from "./arena.ts";
import type { Kernel, Table } from "./kernel.ts";

/**
 * Arithmetic with carries, over lanes. Addresses are as in `Kernel`, tables come from its `lookup`,
 * digits are `width` bits wide and lowest first, and a `carryIn` of 0 stands for no carry.
 */
export interface DigitKernel {
  /** Adds each from_i >> shift to a register of `bits` bits that starts at `start`; to_i is 1 if it overflows. */
  overflows(to: number, from: number, count: number, shift: number, bits: number, start: number, stride: number): void;
  /**
   * The digits of carry + Σ_i x_i · (row i of the table), where x is `from` and then the one plane `last`.
   * A carry is two planes: a digit, and all that is above it.
   */
  weigh(
    to: number,
    carryOut: number,
    carryIn: number,
    from: number,
    last: number,
    table: Table,
    width: number,
    stride: number,
  ): void;
  /** The digits of carry + from + the table's one row. A carry is one plane. */
  add(to: number, carryOut: number, carryIn: number, from: number, table: Table, width: number, stride: number): void;
  /** `count` planes of `ifSet` in the lanes where `flag` is not 0, and of `ifClear` in the rest. */
  choose(to: number, flag: number, ifSet: number, ifClear: number, count: number, stride: number): void;
}

function narrowDigits({ simd }: Arena): DigitKernel {
  return {
    overflows: simd.overflows,
    weigh: (to, carryOut, carryIn, from, last, { address, rows, channels }, width, stride) =>
      simd.weigh(to, carryOut, carryIn, from, last, address, rows, channels.count, width, stride),
    add: (to, carryOut, carryIn, from, { address, channels }, width, stride) =>
      simd.addDigits(to, carryOut, carryIn, from, address, channels.count, width, stride),
    choose: simd.choose,
  };
}

function wideDigits(arena: Arena): DigitKernel {
  const load = (address: number): bigint => arena.words64[address / 8];
  const store = (address: number, word: bigint): void => {
    arena.words64[address / 8] = word;
  };
  return {
    overflows(to, from, count, shift, bits, start, stride) {
      const one = 1n << BigInt(bits);
      for (let lane = 0; lane < stride; lane += 8) {
        for (let i = 0, sigma = BigInt(start); i < count; i++) {
          sigma += load(from + i * stride + lane) >> BigInt(shift);
          store(to + i * stride + lane, sigma >= one ? 1n : 0n);
          if (sigma >= one) sigma -= one;
        }
      }
    },
    weigh(to, carryOut, carryIn, from, last, { address, rows, channels: { count } }, width, stride) {
      const bits = BigInt(width);
      for (let lane = 0; lane < stride; lane += 8) {
        let sum = carryIn ? load(carryIn + lane) + (load(carryIn + stride + lane) << bits) : 0n;
        for (let j = 0; j < count; j++, sum >>= bits) {
          for (let i = 0; i < rows; i++) {
            sum += load((i + 1 < rows ? from + i * stride : last) + lane) * load(address + (i * count + j) * 8);
          }
          store(to + j * stride + lane, BigInt.asUintN(width, sum));
        }
        store(carryOut + lane, BigInt.asUintN(width, sum));
        store(carryOut + stride + lane, sum >> bits);
      }
    },
    add(to, carryOut, carryIn, from, { address, channels: { count } }, width, stride) {
      for (let lane = 0; lane < stride; lane += 8) {
        let sum = carryIn ? load(carryIn + lane) : 0n;
        for (let j = 0; j < count; j++, sum >>= BigInt(width)) {
          sum += load(from + j * stride + lane) + load(address + j * 8);
          store(to + j * stride + lane, BigInt.asUintN(width, sum));
        }
        store(carryOut + lane, sum);
      }
    },
    choose(to, flag, ifSet, ifClear, count, stride) {
      for (let at = 0; at < count * stride; at += 8) {
        store(to + at, load((load(flag + (at % stride)) === 0n ? ifClear : ifSet) + at));
      }
    },
  };
}

export function digitKernel({ scope, wordBytes }: Kernel): DigitKernel {
  return wordBytes === 4 ? narrowDigits(scope.arena) : wideDigits(scope.arena);
}
