import { InputError } from "@systole/rns";

// Yosys, ABC and OpenSTA each read a different part of Liberty's grammar. So files are parsed here, and the tools
// get them back in one plain form.

/** `name : value;`, or `name (value, …);` if the value is a list. */
export interface Attribute {
  readonly name: string;
  readonly value: string | readonly string[];
}

/** `kind (name, …) { … }` */
export interface Group {
  readonly kind: string;
  readonly names: readonly string[];
  readonly attributes: readonly Attribute[];
  readonly groups: readonly Group[];
}

const MOST_DEPTH = 32;
const SPACE = /\s+|\\|\/\*[\s\S]*?\*\/|\/\/.*/y;
const NAME = /[\w.]+/y;
const STRING = /"[^"]*"/y;
const BARE_VALUE = /(?:[^;\n}/]|\/(?![*/]))+/y;
const BARE_ITEM = /[^,()"\s\\]+/y;
/** Current-source and noise models are most of a modern library, and no tool here uses them. */
const UNUSED = /^(output_current_|receiver_capacitance|ccsn_|compact_ccs_|dynamic_current|ecsm_|ocv_|.*put_ccb$)/;

class LibertyParser {
  private readonly text: string;
  private readonly file: string;
  private at = 0;

  constructor(text: string, file: string) {
    this.text = text;
    this.file = file;
  }

  /** Statements up to the brace that closes a group, or at depth 0 to the end of the file. */
  body(kind: string, names: readonly string[], depth: number): Group {
    if (depth > MOST_DEPTH) this.refuse(`groups nested at most ${MOST_DEPTH} deep`);
    const [attributes, groups]: [Attribute[], Group[]] = [[], []];
    while (depth > 0 ? !this.takes("}") : this.next() !== undefined) {
      if (this.takes(";")) continue;
      const name = this.match(NAME) ?? this.refuse(depth > 0 ? `an attribute, or the } of ${kind}` : "a group");
      if (this.takes(":")) {
        attributes.push({ name, value: this.string() ?? this.match(BARE_VALUE)?.trim() ?? this.refuse("a value") });
        continue;
      }
      const value = this.list(name);
      if (this.takes("{")) {
        const group = this.body(name, value, depth + 1);
        if (!UNUSED.test(name)) groups.push(group);
      } else attributes.push({ name, value });
    }
    return { kind, names, attributes, groups };
  }

  private list(name: string): string[] {
    if (!this.takes("(")) this.refuse(`: or ( after ${name.slice(0, 40)}`);
    const items: string[] = [];
    while (!this.takes(")"))
      if (!this.takes(",")) items.push(this.string() ?? this.match(BARE_ITEM) ?? this.refuse(")"));
    return items;
  }

  private string(): string | undefined {
    return this.match(STRING)
      ?.slice(1, -1)
      .replace(/\\?\s*\n\s*/g, " ");
  }

  private next(): string | undefined {
    for (SPACE.lastIndex = this.at; SPACE.test(this.text); ) this.at = SPACE.lastIndex;
    return this.text[this.at];
  }

  private takes(mark: string): boolean {
    if (this.next() !== mark) return false;
    this.at++;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    this.next();
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private refuse(expected: string): never {
    const line = this.text.slice(0, this.at).split("\n").length;
    const cause = this.at < this.text.length ? `expected ${expected}` : `the file ends before ${expected}`;
    throw new InputError(`${this.file}, line ${line}: ${cause}; check that it is a whole Liberty file.`);
  }
}

/** All that a file holds, as a group of no kind. */
export function parseLiberty(text: string, file: string): Group {
  return new LibertyParser(text, file).body("", [], 0);
}

/** These hold text even where it looks like a number, as the function "1" of a tie cell does. */
const ALWAYS_TEXT = /^(function|when|values|index_\d|next_state|three_state)$/;

function attributeText({ name, value }: Attribute): string {
  const shown = (item: string): string =>
    /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(item) && !ALWAYS_TEXT.test(name) ? item : `"${item.replaceAll('"', "")}"`;
  return typeof value === "string" ? `${name} : ${shown(value)};\n` : `${name} (${value.map(shown).join(", ")});\n`;
}

export function libertyText({ kind, names, attributes, groups }: Group): string {
  // OpenSTA ignores this attribute unless the group that it names has come already.
  const isLate = ({ name }: Attribute): boolean => name === "default_operating_conditions";
  const [early, late] = [attributes.filter((attribute) => !isLate(attribute)), attributes.filter(isLate)];
  const body = [...early.map(attributeText), ...groups.map(libertyText), ...late.map(attributeText)].join("");
  return `${kind} (${names.map((name) => `"${name}"`).join(", ")}) {\n${body}}\n`;
}

export function itemsOf(group: Group | undefined, name: string): readonly string[] {
  return [group?.attributes.findLast((attribute) => attribute.name === name)?.value ?? []].flat();
}

export function textOf(group: Group | undefined, name: string): string | undefined {
  return itemsOf(group, name)[0];
}

export function groupsOf(group: Group | undefined, ...kinds: readonly string[]): Group[] {
  return group?.groups.filter(({ kind }) => kinds.includes(kind)) ?? [];
}

/** Every group of this kind, at any depth. */
export function within(group: Group, kind: string): Group[] {
  return group.groups.flatMap((inner) => (inner.kind === kind ? [inner] : within(inner, kind)));
}
