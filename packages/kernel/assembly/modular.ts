// Channel arithmetic for any modulus below 2^32. A sum is kept twice: exactly but modulo 2^64,
// and divided by m in floating point. Rounding the second gives a quotient that leaves the
// first within (−m, m).

// Adding 2^52 leaves the nearest integer in a double's low bits.
const ROUNDER: f64 = 4503599627370496;
// With this many terms the floating-point quotient is still good to 1/16.
const MAX_TERMS: u32 = 256;

function remainder(sum: v128, quotient: v128, m: v128): v128 {
  const rounder = f64x2.splat(ROUNDER);
  return i64x2.sub(sum, i64x2.mul(i64x2.sub(f64x2.add(quotient, rounder), rounder), m));
}

/** Packs two pairs of remainders into four words, adding m to the negative ones. */
function pack(first: v128, second: v128, m: v128): v128 {
  const negative = v128.shuffle<u32>(first, second, 1, 3, 5, 7);
  return i32x4.add(v128.shuffle<u32>(first, second, 0, 2, 4, 6), v128.and(negative, m));
}

function upper(words: v128): v128 {
  return v128.shuffle<u32>(words, words, 2, 3, 2, 3);
}

function real(words: v128): v128 {
  return f64x2.convert_low_i32x4_u(words);
}

export function multiply(to: usize, a: usize, b: usize, moduli: usize, count: u32, stride: usize): void {
  for (let j: u32 = 0; j < count; j++, to += stride, a += stride, b += stride) {
    const m = load<u64>(moduli + j * 8);
    const wide = i64x2.splat(m);
    const narrow = i32x4.splat(u32(m));
    const inverse = f64x2.splat(1 / f64(m));
    for (let lane: usize = 0; lane < stride; lane += 16) {
      const x = v128.load(a + lane);
      const y = v128.load(b + lane);
      const q0 = f64x2.mul(f64x2.mul(real(x), real(y)), inverse);
      const q1 = f64x2.mul(f64x2.mul(real(upper(x)), real(upper(y))), inverse);
      const r0 = remainder(i64x2.extmul_low_i32x4_u(x, y), q0, wide);
      const r1 = remainder(i64x2.extmul_high_i32x4_u(x, y), q1, wide);
      v128.store(to + lane, pack(r0, r1, narrow));
    }
  }
}

/** One entry an output and input, in that order: K mod m, then (K mod m) / m as a double. */
export function prepareTerms(table: usize, words: usize, moduli: usize, inputs: u32, outputs: u32): void {
  for (let j: u32 = 0; j < outputs; j++) {
    const m = load<u64>(moduli + j * 8);
    for (let i: u32 = 0; i < inputs; i++, table += 16) {
      const k = load<u64>(words + (i * outputs + j) * 8) % m;
      store<u32>(table, u32(k));
      store<f64>(table, f64(k) / f64(m), 8);
    }
  }
}

function sumTerms(to: usize, addend: usize, from: usize, table: usize, count: u32, m: u64, stride: usize): void {
  const wide = i64x2.splat(m);
  const narrow = i32x4.splat(u32(m));
  const inverse = f64x2.splat(1 / f64(m));
  const end = table + count * 16;
  for (let lane: usize = 0; lane < stride; lane += 16) {
    let sum0 = i64x2.splat(0);
    let sum1 = sum0;
    let q0 = sum0;
    let q1 = sum0;
    if (addend) {
      const z = v128.load(addend + lane);
      sum0 = i64x2.extend_low_i32x4_u(z);
      sum1 = i64x2.extend_high_i32x4_u(z);
      q0 = f64x2.mul(real(z), inverse);
      q1 = f64x2.mul(real(upper(z)), inverse);
    }
    for (let k = table, at = from + lane; k < end; k += 16, at += stride) {
      const x = v128.load(at);
      const constant = v128.load32_splat(k);
      const ratio = v128.load64_splat(k, 8);
      sum0 = i64x2.add(sum0, i64x2.extmul_low_i32x4_u(x, constant));
      sum1 = i64x2.add(sum1, i64x2.extmul_high_i32x4_u(x, constant));
      q0 = f64x2.add(q0, f64x2.mul(real(x), ratio));
      q1 = f64x2.add(q1, f64x2.mul(real(upper(x)), ratio));
    }
    v128.store(to + lane, pack(remainder(sum0, q0, wide), remainder(sum1, q1, wide), narrow));
  }
}

export function accumulate(
  to: usize,
  addend: usize,
  from: usize,
  table: usize,
  moduli: usize,
  inputs: u32,
  outputs: u32,
  stride: usize,
): void {
  for (let j: u32 = 0; j < outputs; j++) {
    const out = to + j * stride;
    const m = load<u64>(moduli + j * 8);
    for (let first: u32 = 0; first < inputs; first += MAX_TERMS) {
      const z = first ? out : addend ? addend + j * stride : 0;
      sumTerms(
        out,
        z,
        from + first * stride,
        table + (j * inputs + first) * 16,
        min(inputs - first, MAX_TERMS),
        m,
        stride,
      );
    }
  }
}

/** Each plane times its own constant; `table` is a prepared matrix of one input. */
export function scale(to: usize, from: usize, table: usize, moduli: usize, count: u32, stride: usize): void {
  for (let j: u32 = 0; j < count; j++) {
    sumTerms(to + j * stride, 0, from + j * stride, table + j * 16, 1, load<u64>(moduli + j * 8), stride);
  }
}

function difference(x: v128, y: v128, m: v128): v128 {
  return i32x4.add(i32x4.sub(x, y), v128.andnot(m, i32x4.ge_u(x, y)));
}

// x + y can overflow a word, but x − (m − y) cannot.
export function add(to: usize, a: usize, b: usize, moduli: usize, count: u32, stride: usize): void {
  for (let j: u32 = 0, at: usize = 0; j < count; j++) {
    const m = v128.load32_splat(moduli + j * 8);
    for (const end = at + stride; at < end; at += 16) {
      v128.store(to + at, difference(v128.load(a + at), i32x4.sub(m, v128.load(b + at)), m));
    }
  }
}

export function subtract(to: usize, a: usize, b: usize, moduli: usize, count: u32, stride: usize): void {
  for (let j: u32 = 0, at: usize = 0; j < count; j++) {
    const m = v128.load32_splat(moduli + j * 8);
    for (const end = at + stride; at < end; at += 16) {
      v128.store(to + at, difference(v128.load(a + at), v128.load(b + at), m));
    }
  }
}
