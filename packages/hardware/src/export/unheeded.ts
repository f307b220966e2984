import { InputError } from "@systole/rns";
import { chosenSettings, type Settings } from "@systole/runner";
import type { ExportRequest } from "./export.ts";

/** Hardware that the combinational chain does not have, and how to get what comes nearest. */
const NOT_IN_THE_CHAIN: Readonly<Record<string, string>> = {
  inFlight: "leave it out, and interleave operations outside it",
  fold: "add --pipeline N for a clocked core",
  chips: "leave it out",
  copies: "leave it out, and instantiate the design several times",
};
/** These choose the steps, or the links that values cross. The rest of the chip's options only time them. */
const SHAPING = [
  "schedule",
  "topology",
  "feedback",
  "meshRouting",
  "pipeline",
  "device",
  "fold",
  "chips",
  "shareGamma",
];

/**
 * For an export without a clock: refuses the settings that ask for other hardware than it writes, and returns a note
 * on those that change none of its files.
 */
export function unheededSettings(kind: ExportRequest["kind"], settings: Settings): string[] {
  const chosen = chosenSettings({ settings }, ["Machine", "Chip"]);
  const refused = kind === "verilog" && chosen.find(({ name }) => Object.hasOwn(NOT_IN_THE_CHAIN, name));
  if (refused)
    throw new InputError(
      `The combinational chain cannot be exported with ${refused.flag}; ${NOT_IN_THE_CHAIN[refused.name]}.`,
    );
  const idle = chosen.filter(({ name, group }) => name === "copies" || (group === "Chip" && !SHAPING.includes(name)));
  if (idle.length === 0) return [];
  const flags = idle.map(({ flag }) => flag).join(", ");
  return [
    `${flags} ${idle.length > 1 ? "have" : "has"} no effect on export ${kind}, whose files hold values and no times.`,
  ];
}
