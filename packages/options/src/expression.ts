import { bitLength } from "@systole/rns";
import { NumberFault, programLiteral } from "./literal.ts";

/** Twice the largest operand, so that no sensible way of writing one is refused. */
const MAX_BITS = 2 ** 17;
/** Bounds the work, and the depth of the recursion. */
const MAX_TOKENS = 256;

const SPELLINGS: Readonly<Record<string, string>> = { "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*" };
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "{": "}" };

function tooLarge(): NumberFault {
  return new NumberFault(`which has more than ${MAX_BITS} bits. Use a smaller number`);
}

function malformed(): NumberFault {
  return new NumberFault("which is not a whole expression. Use integers, + - * / ^ << and brackets, as in 2^255-19");
}

function bounded(value: bigint): bigint {
  if (bitLength(value) > MAX_BITS) throw tooLarge();
  return value;
}

/** The size is judged before the work. */
function raise(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) throw new NumberFault("which has a negative power. Give a whole number");
  if (exponent === 0n) return 1n;
  if (base >= -1n && base <= 1n) return exponent % 2n === 0n ? base * base : base;
  if (BigInt(bitLength(base) - 1) * exponent > MAX_BITS) throw tooLarge();
  return bounded(base ** exponent);
}

function divide(dividend: bigint, divisor: bigint): bigint {
  if (divisor !== 0n && dividend % divisor === 0n) return dividend / divisor;
  throw new NumberFault("whose division does not come out even. Give a whole number");
}

/** Recursive descent, with the precedence of mathematics: -2^2 is -4, and 2^3^2 is 512. */
class Parser {
  private readonly tokens: readonly string[];
  private at = 0;

  constructor(tokens: readonly string[]) {
    this.tokens = tokens;
  }

  whole(): bigint {
    const value = this.sum();
    if (this.at < this.tokens.length) throw malformed();
    return value;
  }

  private take(token: string): boolean {
    if (this.tokens[this.at] !== token) return false;
    this.at++;
    return true;
  }

  private sum(): bigint {
    let value = this.product();
    if (this.take("<<")) value = bounded(value * raise(2n, this.signed()));
    else {
      for (;;) {
        if (this.take("+")) value += this.product();
        else if (this.take("-")) value -= this.product();
        else break;
      }
    }
    // C reads 1<<255-19 as 1<<236, and Go as 2^255-19.
    if (["<<", "+", "-", "*", "/"].includes(this.tokens[this.at])) {
      throw new NumberFault("which languages read differently. Put the shift in brackets, as in (1<<255)-19");
    }
    return value;
  }

  private product(): bigint {
    let value = this.signed();
    for (;;) {
      if (this.take("*")) value = bounded(value * this.signed());
      else if (this.take("/")) value = divide(value, this.signed());
      else return value;
    }
  }

  private signed(): bigint {
    if (this.take("-")) return -this.signed();
    if (this.take("+")) return this.signed();
    const base = this.atom();
    return this.take("^") ? raise(base, this.signed()) : base;
  }

  private atom(): bigint {
    const token = this.tokens[this.at++] ?? "";
    const closer = Object.hasOwn(CLOSERS, token) ? CLOSERS[token] : undefined;
    const value = closer ? this.sum() : programLiteral(token);
    if (value === undefined || (closer && !this.take(closer))) throw malformed();
    return bounded(value);
  }
}

/** The value of 2^255-19 and its like. Text without a power or a shift is no expression: 1-10 is more likely a range. */
export function expressionValue(text: string): bigint | undefined {
  if (!/\^|\*\*|<</.test(text)) return undefined;
  const tokens = text.match(/\w+|\*\*|<<|\S/g) ?? [];
  if (tokens.length > MAX_TOKENS) throw new NumberFault(`which has more than ${MAX_TOKENS} parts. Write its value`);
  return new Parser(tokens.map((token) => (Object.hasOwn(SPELLINGS, token) ? SPELLINGS[token] : token))).whole();
}
