import { InputError } from "@systole/rns";
import type { EllipticCurve } from "./curves.ts";
import { type ByteNotation, decodePoint, readX25519 } from "./encodings.ts";

/** A value on the command line, or in a row of a file. */
export interface Written {
  /** Opens an error's sentence. */
  readonly name: string;
  /** Undefined for a list. */
  readonly text: string | undefined;
  integer(): bigint;
  /** The entries of a list, or of text with commas. */
  parts(): readonly Written[];
}

const INFINITY = /^\s*inf(inity)?\s*$/i;

/** Reads the numbers and points of one case, and notes whether they came as X25519's bytes. */
export class CurveReader {
  notation: ByteNotation | undefined;
  private readonly curve: EllipticCurve;
  private readonly warn: (sentence: string) => void;

  constructor(curve: EllipticCurve, warn: (sentence: string) => void) {
    this.curve = curve;
    this.warn = warn;
  }

  number(written: Written): bigint {
    const { name, text } = written;
    const bytes = this.curve.form === "montgomery" && text ? readX25519(text, name, this.warn) : undefined;
    this.notation ??= bytes?.notation;
    return bytes?.value ?? written.integer();
  }

  isInfinity({ text }: Written): boolean {
    return INFINITY.test(text ?? "");
  }

  /** An operand. `ecmulCase` checks that it has all its coordinates, and is on the curve. */
  point(written: Written): bigint[] {
    const decoded = this.decode(written);
    if (decoded?.length !== 1) return decoded ?? this.coordinates(written);
    throw new InputError(
      `${written.name} is not on the curve ${this.curve.name}: no point has its x. Check its digits, and the curve.`,
    );
  }

  /** A whole point, or its x alone. */
  answer(written: Written): bigint | bigint[] {
    const numbers = this.decode(written) ?? this.coordinates(written);
    if (numbers.length <= 2) return numbers.length === 1 ? numbers[0] : numbers;
    throw new InputError(`${written.name} has ${numbers.length} numbers. Give [x, y], x alone, or [] for infinity.`);
  }

  private decode(written: Written): bigint[] | undefined {
    const { curve } = this;
    if (this.isInfinity(written)) return [];
    return curve.form === "weierstrass" && written.text ? decodePoint(curve, written.text) : undefined;
  }

  private coordinates(written: Written): bigint[] {
    const { name, text = "" } = written;
    if (this.curve.form === "montgomery" && /^[^,[(]+$/.test(text)) return [this.number(written)];
    // The usual advice for bare hex, to put 0x before it, would mislead here.
    if (/^0[23467][\da-f]{40,}$/i.test(text) && /[a-f]/i.test(text)) {
      throw new InputError(
        `${name} has ${text.length} hex digits, which is no SEC 1 point of ${this.curve.name}. Check the curve, or put 0x before a number.`,
      );
    }
    return written.parts().map((part) => this.number(part));
  }
}
