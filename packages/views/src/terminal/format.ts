import type { Section } from "@systole/model";
import type { ChosenSetting } from "@systole/runner";

export { bits, bytes, chipTime, count, percent, plural, wallTime } from "@systole/options/text";

/** The width of text in a pipe or a file. */
export const PIPE_COLUMNS = 100;
const HEADING_COLUMNS = 9;
const HANGING = "  ";

// A flag stays with its value, and a number with its unit.
const WORD = /\s*(?:--[\w-]+ (?!--)\S+|\S*\d (?:[nµm]?[sJ]|[kMGT]?(?:bits?|B|Hz)|mm²?|steps?)(?!\w)\S*|\S+)/g;

/** Breaks a line at spaces. Later lines get the first one's indent and `hanging`. A word is never cut. */
export function wrap(text: string, columns: number, hanging = ""): string[] {
  const indent = " ".repeat(text.length - text.trimStart().length) + hanging;
  const lines = [""];
  for (const [word] of text.matchAll(WORD)) {
    const last = lines[lines.length - 1];
    if (last === "" || last.length + word.length <= columns) lines[lines.length - 1] += word;
    else lines.push(indent + word.trimStart());
  }
  return lines;
}

/** Each text on lines of its own. */
export function paragraphs(texts: readonly string[], columns: number, hanging = ""): string {
  return texts.flatMap((text) => wrap(text, columns, hanging).map((line) => `${line}\n`)).join("");
}

/** Lines under headings: the first line of a section follows its heading, the rest are indented. */
export function sections(parts: readonly Section[], columns: number): string {
  return parts
    .flatMap(([heading, texts]) =>
      texts
        .flatMap((text) => wrap(text, columns - HEADING_COLUMNS, HANGING))
        .map((line, i) => `${`${i === 0 ? heading : ""} `.padEnd(HEADING_COLUMNS)}${line}\n`),
    )
    .join("");
}

export function settingsSection(chosen: readonly ChosenSetting[]): Section {
  return ["Settings", [chosen.map(({ flag }) => flag).join(" ") || "the defaults"]];
}
