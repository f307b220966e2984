import { parseInteger } from "@systole/options";
import { bitLength, InputError } from "@systole/rns";
import type { DhGroup } from "./group.ts";

interface Numbers {
  readonly n: bigint;
  readonly e: bigint;
  readonly d?: bigint | undefined;
  readonly p?: bigint | undefined;
  readonly q?: bigint | undefined;
}

const BYTES_LINE = /^[\da-f]{2}(:|$)/i;

/** Each `label:` in lower case, with the rest of its line and the lines of bytes under it. The first of a name counts. */
function labelled(text: string): Map<string, string> {
  const values = new Map<string, string>();
  let label: string | undefined;
  for (const line of text
    .split("\n")
    .map((own) => own.trim())
    .filter(Boolean)) {
    if (BYTES_LINE.test(line)) {
      if (label) values.set(label, values.get(label) + line);
      continue;
    }
    const match = /^([a-z][\w#. -]{0,40})(?:\(\d+ bit\))?:(.*)$/is.exec(line);
    const name = match?.[1].trim().toLowerCase();
    label = name === undefined || values.has(name) ? undefined : name;
    if (match && label) values.set(label, match[2].trim());
  }
  return values;
}

/** What `openssl rsa`, `x509` and `dhparam` print for -text or -modulus; undefined for any other text. */
export function printedNumbers(text: string, name: string): Numbers | DhGroup | undefined {
  const damaged = (what: string): InputError =>
    new InputError(`${name} is OpenSSL's text of a key, but ${what}. Copy all its lines again, or give the PEM file.`);
  const parse = (value: string, label: string): bigint => {
    try {
      return parseInteger(value, label);
    } catch {
      // The reason would quote a secret.
      throw damaged(`its ${label} is cut short or changed`);
    }
  };
  if (/^modulus ?=/i.test(text)) return { kind: "a modulus alone", modulus: parse(text, "modulus") };

  const values = labelled(text);
  const number = (...labels: string[]): bigint | undefined => {
    const label = labels.find((known) => values.has(known));
    return label === undefined ? undefined : parse(values.get(label) ?? "", label);
  };
  const [n, prime] = [number("modulus"), number("prime", "p")];
  const modulus = n ?? prime;
  if (modulus === undefined) {
    if (values.has("group")) throw damaged("it only names its group");
    return undefined;
  }
  const statedBits = /\((\d+) bit/i.exec(text)?.[1];
  if (modulus % 2n === 0n || (statedBits && Number(statedBits) !== bitLength(modulus))) {
    throw damaged("its modulus is even, or not as long as it says");
  }
  if (n === undefined) return { kind: "DH parameters", modulus };
  const [e, d, p, q] = [
    number("publicexponent", "exponent"),
    number("privateexponent"),
    number("prime1"),
    number("prime2"),
  ];
  if (e === undefined) throw damaged("it has no exponent");
  if (d === undefined && /private-key/i.test(text)) throw damaged("it has no privateExponent");
  // Text has no checksum, and a lost line would make another key.
  const fits = (factor: bigint | undefined): boolean =>
    factor === undefined || (factor > 2n && n % factor === 0n && (d === undefined || (e * d) % (factor - 1n) === 1n));
  if (!fits(p) || !fits(q)) throw damaged("its numbers do not fit together");
  return { n, e, d, p, q };
}
