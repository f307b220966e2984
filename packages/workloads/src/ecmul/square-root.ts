import { mod, modPow } from "@systole/rns";

/** A square root of n mod the odd prime p, if there is one, by Tonelli and Shanks. */
export function squareRoot(n: bigint, p: bigint): bigint | undefined {
  const isSquare = (x: bigint): boolean => modPow(x, (p - 1n) / 2n, p) === 1n;
  const square = mod(n, p);
  if (square === 0n) return 0n;
  if (!isSquare(square)) return undefined;
  let [odd, twos] = [p - 1n, 0n];
  for (; odd % 2n === 0n; odd /= 2n) twos++;
  // root² = square · error throughout, and each turn lowers the order of the error until it is 1.
  let [root, error] = [modPow(square, (odd + 1n) / 2n, p), modPow(square, odd, p)];
  if (error === 1n) return root;
  let other = 2n;
  while (isSquare(other)) other++;
  for (let generator = modPow(other, odd, p); error !== 1n; ) {
    let order = 0n;
    for (let power = error; power !== 1n; power = (power * power) % p) order++;
    const factor = modPow(generator, 1n << (twos - order - 1n), p);
    generator = (factor * factor) % p;
    [root, error, twos] = [(root * factor) % p, (error * generator) % p, order];
  }
  return root;
}
