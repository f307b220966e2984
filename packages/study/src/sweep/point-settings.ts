import { createHash } from "node:crypto";
import { isChosen } from "@systole/options";
import { OPTIONS } from "@systole/runner";

/** What tells one point from another, by option name. */
export type PointSettings = Readonly<Record<string, unknown>>;

const LONGEST_VALUE = 80;

/** A modulus or a technology is too long for a cell, so a digest stands for it. */
function brief(value: unknown): unknown {
  const text = JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part));
  if (typeof value !== "object" && text.length <= LONGEST_VALUE) return JSON.parse(text);
  const { name, digest } = Object(value);
  // What a user's module gives grows as machines are planned, so the module's own digest stands for it.
  if (typeof name === "string" && typeof digest === "string") return `${name.slice(0, 40)}#${digest}`;
  return `${typeof name === "string" ? name.slice(0, 40) : "sha256"}#${createHash("sha256").update(text).digest("hex").slice(0, 16)}`;
}

/** The options that differ from their defaults. Where the broker is has no bearing on a row, and may be a secret. */
export function pointSettings({
  settings,
  workload,
}: Readonly<Record<"settings" | "workload", object>>): PointSettings {
  const all: PointSettings = { ...settings, ...workload };
  const chosen = Object.entries(OPTIONS).filter(
    ([name, option]) => option.group !== "Broker" && isChosen(option, all[name]),
  );
  return Object.fromEntries(chosen.map(([name]) => [name, brief(all[name])]));
}

/** The names in which two points differ. */
export function differences(a: PointSettings, b: PointSettings): string[] {
  return Object.keys({ ...a, ...b }).filter((name) => a[name] !== b[name]);
}
