import { isMapping, type Locate, type Mapping } from "@systole/options";
import { quote } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { DEVICE_FORMAT, type Device, ECP5_PART, FAMILIES, FIGURES } from "./device.ts";
import SHIPPED from "./devices.json" with { type: "json" };

// A record stores only the name of one of these, so changed figures need a new one.
export const DEVICE_NAMES = [
  "ecp5-25f",
  "ecp5-45f",
  "ecp5-85f",
  "xc5vsx95t",
  "xc7a200t",
  "xc7k325t",
  "xcvu9p",
] as const;
export type DeviceName = (typeof DEVICE_NAMES)[number];

const FIELDS = ["format", "name", "like", "source", "family", "part", "clockAssumed", ...Object.keys(FIGURES)];
const WHOLE_GROUPS = ["capacity", "blockRam", "lutRam"];
const MOST_TEXT = 600;

const shown = (value: unknown): string =>
  typeof value !== "object"
    ? quote(String(value))
    : value === null
      ? "empty"
      : Array.isArray(value)
        ? "a list"
        : "a mapping";

/** Checks a device as users store it. What it leaves out comes from the shipped device that it is `like`. */
export function readDevice(document: unknown, locate: Locate): Device {
  const refuse = (path: readonly string[], value: unknown, remedy: string): never => {
    const fault = value === undefined ? "is missing" : `cannot be ${shown(value)}`;
    throw new InputError(`${locate(path)}: ${path.join(".") || "the device"} ${fault}; ${remedy}.`);
  };
  const mapping = (value: unknown, path: readonly string[], known: readonly string[]): Mapping => {
    const listed = `use a mapping with ${known.join(", ")}`;
    if (!isMapping(value)) return refuse(path, value, listed);
    const unknown = Object.keys(value).find((key) => !known.includes(key));
    if (unknown === undefined) return value;
    throw new InputError(`${locate([...path, unknown])}: there is no field ${shown(unknown)}; ${listed}.`);
  };
  const format = isMapping(document) ? document.format : undefined;
  if (typeof format === "number" && format > DEVICE_FORMAT)
    refuse(["format"], format, `this Systole reads format ${DEVICE_FORMAT}, so upgrade it`);
  const given = mapping(document, [], FIELDS);
  if (format !== DEVICE_FORMAT) refuse(["format"], format, `use ${DEVICE_FORMAT}`);

  const oneOf = <Name extends string>(field: string, value: unknown, names: readonly Name[]): Name =>
    names.find((name) => name === value) ?? refuse([field], value, `choose from ${names.join(", ")}`);
  const base = given.like === undefined ? undefined : deviceOf(oneOf("like", given.like, DEVICE_NAMES));
  const text = (field: string, value: unknown): string =>
    typeof value === "string" && value.trim() !== "" && value.length <= MOST_TEXT
      ? value.trim().replace(/\s+/g, " ").replace(/\p{C}/gu, "?")
      : refuse([field], value, `give some text, of at most ${MOST_TEXT} characters`);
  const groups = Object.entries(FIGURES).map(([group, ranges]) => {
    const own = mapping(given[group] ?? (base && {}), [group], Object.keys(ranges));
    const figures = Object.entries(ranges).map(([field, [least, most]]) => {
      const value: unknown = own[field] ?? Object(base)[group]?.[field];
      const isWhole = WHOLE_GROUPS.includes(group) || field.endsWith("Bits");
      if (typeof value === "number" && value >= least && value <= most && (!isWhole || Number.isInteger(value)))
        return [field, value];
      return refuse(
        [group, field],
        value,
        `use a ${isWhole ? "whole " : ""}number from ${least} to ${most}, without a unit`,
      );
    });
    return [group, Object.fromEntries(figures)];
  });
  const family = oneOf("family", given.family ?? base?.family, FAMILIES);
  const part = text("part", given.part ?? base?.part);
  if (family === "ecp5" && !ECP5_PART.test(part))
    refuse(["part"], part, "give nextpnr's size, package and speed grade, such as 85k CABGA381 8");
  const clockAssumed = given.clockAssumed ?? base?.clockAssumed ?? true;
  if (typeof clockAssumed !== "boolean") refuse(["clockAssumed"], clockAssumed, "use true or false");
  const [name, source] = [text("name", given.name), text("source", given.source ?? base?.source ?? "not stated")];
  return { format: DEVICE_FORMAT, name, source, family, part, clockAssumed, ...Object.fromEntries(groups) };
}

const checked = new Map<DeviceName, Device>();

/** The device that a setting names or holds. */
export function deviceOf(setting: DeviceName | Device): Device {
  if (typeof setting !== "string") return setting;
  const shipped = SHIPPED.find(({ name }) => name === setting);
  const device = checked.get(setting) ?? readDevice(shipped, () => setting);
  checked.set(setting, device);
  return device;
}
