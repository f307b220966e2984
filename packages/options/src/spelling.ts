import type { Option, OptionTable } from "./option.ts";

// Below the front ends, a sentence names an option in the one form that records store: its flag.

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** The flag that moves an option off its default. */
export function flagFor(name: string, { initial }: Option): string {
  return initial === true ? flagOf(name).replace("--", "--no-") : flagOf(name);
}

/** One word of a command that is printed for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** `value` is what the sentence gives the option, if anything: a switch's is "true" or "false". */
export type Speller = (name: string, value: string | undefined, option: Option) => string;

// Users' own text is quoted, and stays as it is.
const MENTION = /"(?:[^"\\]|\\.)*"|(?<![\w-])(--[a-z][a-z\d-]*)(?: ([\w][\w/-]*(?:\.\w+)*))?/g;

/** A sentence with its options as another front end writes them. */
export function respell(text: string, table: OptionTable, spell: Speller): string {
  const names = new Map(Object.entries(table).map(([name, option]) => [flagFor(name, option), name]));
  return text.replace(MENTION, (whole, flag: string = "", next: string | undefined) => {
    const name = names.get(flag);
    if (name === undefined) return whole;
    const option = table[name];
    const rest = whole.slice(flag.length);
    if (option.value === "") return spell(name, String(option.initial !== true), option) + rest;
    const isValue = next !== undefined && (/^(\d|[A-Z]+$)/.test(next) || option.choices?.includes(next));
    return isValue ? spell(name, next, option) : spell(name, undefined, option) + rest;
  });
}
