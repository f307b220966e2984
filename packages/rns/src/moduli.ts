import { gcd, modPow } from "./modular.ts";

// Miller–Rabin with these witnesses is exact below 3.1·10^23, which covers every 64-bit channel.
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];

export function isPrime(n: bigint): boolean {
  if (n < 2n) return false;
  for (const p of WITNESSES) if (n % p === 0n) return n === p;
  let odd = n - 1n;
  let twos = 0;
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  return WITNESSES.every((witness) => {
    let x = modPow(witness, odd, n);
    if (x === 1n) return true;
    for (let i = 0; i < twos; i++, x = (x * x) % n) if (x === n - 1n) return true;
    return false;
  });
}

/** The primes from `start` downwards. */
export function* primesFrom(start: bigint): Generator<bigint> {
  for (let n = start; n >= 2n; n--) if (isPrime(n)) yield n;
}

/**
 * From `start` downwards, each number that is coprime to `avoid` and to all those before it.
 * They lie closer together than primes do, which shrinks the error of the α estimate.
 */
export function* coprimesFrom(start: bigint, avoid = 1n): Generator<bigint> {
  let taken = avoid;
  for (let n = start; n >= 2n; n--) {
    if (gcd(n, taken % n) !== 1n) continue;
    taken *= n;
    yield n;
  }
}

/** The first `count` moduli of a descending sequence, ascending; fewer if it ends early. */
export function takeModuli(descending: Iterator<bigint>, count: number): bigint[] {
  const moduli: bigint[] = [];
  while (moduli.length < count) {
    const next = descending.next();
    if (next.done) break;
    moduli.push(next.value);
  }
  return moduli.reverse();
}
