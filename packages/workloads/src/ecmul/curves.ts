import { findCurveName } from "../curve-names.ts";
import { PAIRING_CURVES, type PairingCurve } from "../pairing/curves.ts";

/** y² = x³ + a·x + b over Fp. It has an odd number of points, and the generator has the prime order n. */
export interface Weierstrass {
  readonly form: "weierstrass";
  readonly name: CurveName;
  readonly p: bigint;
  readonly a: 0n | -3n;
  readonly b: bigint;
  readonly n: bigint;
  readonly generator: readonly [x: bigint, y: bigint];
  /** Set if there are points besides the generator's multiples. */
  readonly hasCofactor?: boolean;
}

/** y² = x³ + A·x² + x over Fp, whose points are known by x alone. */
export interface Montgomery {
  readonly form: "montgomery";
  readonly name: CurveName;
  readonly p: bigint;
  readonly A: bigint;
  readonly generator: readonly [x: bigint];
}

export type EllipticCurve = Weierstrass | Montgomery;

export const CURVE_NAMES = [
  "p256",
  "p384",
  "p521",
  "secp256k1",
  "x25519",
  "p192",
  "p224",
  "alt-bn128",
  "bls12-381",
  "bn254",
] as const;
export type CurveName = (typeof CURVE_NAMES)[number];

function groupG1({ name, family, p, b, r, generators }: PairingCurve): Weierstrass {
  return {
    ...{ form: "weierstrass", name, p, a: 0n, b, n: r, hasCofactor: family !== "bn" },
    // Only when asked for, since the generator of G2 comes with it, and takes a while.
    get generator() {
      const { x, y } = generators().P;
      return [x[0], y[0]] as const;
    },
  };
}

export const CURVES: Readonly<Record<CurveName, EllipticCurve>> = {
  p192: {
    form: "weierstrass",
    name: "p192",
    p: 2n ** 192n - 2n ** 64n - 1n,
    a: -3n,
    b: 0x64210519e59c80e70fa7e9ab72243049feb8deecc146b9b1n,
    n: 0xffffffffffffffffffffffff99def836146bc9b1b4d22831n,
    generator: [
      0x188da80eb03090f67cbf20eb43a18800f4ff0afd82ff1012n,
      0x7192b95ffc8da78631011ed6b24cdd573f977a11e794811n,
    ],
  },
  p224: {
    form: "weierstrass",
    name: "p224",
    p: 2n ** 224n - 2n ** 96n + 1n,
    a: -3n,
    b: 0xb4050a850c04b3abf54132565044b0b7d7bfd8ba270b39432355ffb4n,
    n: 0xffffffffffffffffffffffffffff16a2e0b8f03e13dd29455c5c2a3dn,
    generator: [
      0xb70e0cbd6bb4bf7f321390b94a03c1d356c21122343280d6115c1d21n,
      0xbd376388b5f723fb4c22dfe6cd4375a05a07476444d5819985007e34n,
    ],
  },
  p256: {
    form: "weierstrass",
    name: "p256",
    p: 2n ** 256n - 2n ** 224n + 2n ** 192n + 2n ** 96n - 1n,
    a: -3n,
    b: 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn,
    n: 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n,
    generator: [
      0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296n,
      0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5n,
    ],
  },
  p384: {
    form: "weierstrass",
    name: "p384",
    p: 2n ** 384n - 2n ** 128n - 2n ** 96n + 2n ** 32n - 1n,
    a: -3n,
    b: 0xb3312fa7e23ee7e4988e056be3f82d19181d9c6efe8141120314088f5013875ac656398d8a2ed19d2a85c8edd3ec2aefn,
    n: 0xffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973n,
    generator: [
      0xaa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c3a545e3872760ab7n,
      0x3617de4a96262c6f5d9e98bf9292dc29f8f41dbd289a147ce9da3113b5f0b8c00a60b1ce1d7e819d7a431d7c90ea0e5fn,
    ],
  },
  p521: {
    form: "weierstrass",
    name: "p521",
    p: 2n ** 521n - 1n,
    a: -3n,
    b: 0x51953eb9618e1c9a1f929a21a0b68540eea2da725b99b315f3b8b489918ef109e156193951ec7e937b1652c0bd3bb1bf073573df883d2c34f1ef451fd46b503f00n,
    n: 0x1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffa51868783bf2f966b7fcc0148f709a5d03bb5c9b8899c47aebb6fb71e91386409n,
    generator: [
      0xc6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe75928fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66n,
      0x11839296a789a3bc0045c8a5fb42c7d1bd998f54449579b446817afbd17273e662c97ee72995ef42640c550b9013fad0761353c7086a272c24088be94769fd16650n,
    ],
  },
  secp256k1: {
    form: "weierstrass",
    name: "secp256k1",
    p: 2n ** 256n - 2n ** 32n - 977n,
    a: 0n,
    b: 7n,
    n: 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n,
    generator: [
      0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798n,
      0x483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8n,
    ],
  },
  x25519: { form: "montgomery", name: "x25519", p: 2n ** 255n - 19n, A: 486662n, generator: [9n] },
  "alt-bn128": groupG1(PAIRING_CURVES["alt-bn128"]),
  "bls12-381": groupG1(PAIRING_CURVES["bls12-381"]),
  bn254: groupG1(PAIRING_CURVES.bn254),
};

export function curveNamed(text: string): EllipticCurve | undefined {
  const name = findCurveName(CURVE_NAMES, text);
  return name && CURVES[name];
}
