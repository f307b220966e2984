/** The least non-negative residue. `%` alone keeps the sign of a. */
export function mod(a: bigint, m: bigint): bigint {
  const r = a % m;
  return r < 0n ? r + m : r;
}

export function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** a⁻¹ mod m, by the extended Euclidean algorithm. */
export function invert(a: bigint, m: bigint): bigint {
  let [r, nextR, t, nextT] = [m, mod(a, m), 0n, 1n];
  while (nextR !== 0n) {
    const quotient = r / nextR;
    [r, nextR, t, nextT] = [nextR, r - quotient * nextR, nextT, t - quotient * nextT];
  }
  if (r !== 1n) throw new RangeError(`${a} has no inverse mod ${m}: expected gcd 1, got ${r}`);
  return mod(t, m);
}

/** base^exponent mod m, one hex digit of the exponent at a time. */
export function modPow(base: bigint, exponent: bigint, m: bigint): bigint {
  if (exponent < 0n) throw new RangeError(`expected an exponent ≥ 0, got ${exponent}`);
  const powers = [1n % m, mod(base, m)];
  for (let i = 2; i < 16 && i <= exponent; i++) powers.push((powers[i - 1] * powers[1]) % m);
  let result = powers[0];
  for (const digit of exponent.toString(16)) {
    for (let i = 0; i < 4; i++) result = (result * result) % m;
    if (digit !== "0") result = (result * powers[Number.parseInt(digit, 16)]) % m;
  }
  return result;
}

/** The number of bits in |n|; 0 for 0. */
export function bitLength(n: bigint): number {
  if (n === 0n) return 0;
  const digits = (n < 0n ? -n : n).toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(Number.parseInt(digits[0], 16));
}

export function ceilLog2(n: number): number {
  return n <= 1 ? 0 : 32 - Math.clz32(n - 1);
}

/** log2 n to double precision, for showing margins. Proofs compare the integers themselves. */
export function log2(n: bigint): number {
  const excess = Math.max(0, bitLength(n) - 64);
  return Math.log2(Number(n >> BigInt(excess))) + excess;
}

export function product(factors: readonly bigint[]): bigint {
  if (factors.length <= 8) return factors.reduce((a, b) => a * b, 1n);
  const half = factors.length >> 1;
  return product(factors.slice(0, half)) * product(factors.slice(half));
}

/** `0x` notation, as records write big integers. */
export function hex(n: bigint): string {
  return n < 0n ? `-0x${(-n).toString(16)}` : `0x${n.toString(16)}`;
}
