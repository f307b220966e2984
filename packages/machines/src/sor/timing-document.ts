import { durationPs, refuse, text, whole } from "@systole/options";
import { InputError } from "@systole/rns";
import { channelDelays, type TimingProfile } from "./timing-profile.ts";

/** A timing profile as users store it. */
export type TimingDocument = Readonly<Record<string, unknown>>;

const TIMING_FORMAT = 1;

/** A mapping's values by lower-case key without separators, so that d1, D1 and block-channels all do. */
function fields(value: unknown, name: string, known: readonly string[]): Map<string, unknown> {
  const listed = `use a mapping with ${known.join(", ")}`;
  if (typeof value !== "object" || value === null || Array.isArray(value)) refuse(name, value, listed);
  const plain = (key: string): string => key.toLowerCase().replace(/[-_\s]/g, "");
  const found = new Map<string, unknown>();
  for (const [key, entry] of Object.entries(value)) {
    const field = known.find((candidate) => plain(candidate) === plain(key));
    if (!field) throw new InputError(`${name} has an unknown field ${JSON.stringify(key)}; ${listed}.`);
    if (found.has(field)) throw new InputError(`${name} gives ${field} twice; keep one.`);
    if (entry !== null) found.set(field, entry);
  }
  return found;
}

export function readTimingProfile(document: unknown, name: string): TimingProfile {
  const format = (document as TimingDocument | null)?.format;
  if (Number(format) > TIMING_FORMAT) {
    throw new InputError(
      `${name} has format ${Number(format)}, but this Systole reads format ${TIMING_FORMAT}; upgrade Systole.`,
    );
  }
  const given = fields(document, name, [
    "format",
    "name",
    "d1",
    "dz",
    "dk",
    "channelMultiply",
    "channelAdd",
    "measuredOn",
  ]);
  whole(TIMING_FORMAT, TIMING_FORMAT)(given.get("format") ?? TIMING_FORMAT, `format in ${name}`);
  const delayPs = (field: string, fallbackPs?: number): number => {
    if (given.has(field)) return durationPs(given.get(field), `${field} in ${name}`);
    if (fallbackPs === undefined)
      throw new InputError(`${name} has no ${field}; add it with its unit, such as "${field}: 20ns".`);
    return fallbackPs;
  };
  const [d1Ps, dzPs, dkPs] = [delayPs("d1"), delayPs("dz"), delayPs("dk")];
  if (dzPs === 0 || d1Ps < dzPs || dkPs < dzPs) {
    throw new InputError(
      `In ${name}, d1 and dk each include the addition dz; make dz positive, and both at least as long.`,
    );
  }
  const derived = channelDelays(d1Ps, dzPs, dkPs);
  const shape = given.has("measuredOn")
    ? fields(given.get("measuredOn"), `measuredOn in ${name}`, ["width", "blockChannels"])
    : undefined;
  const count = (field: string): number => whole(1, 1024)(shape?.get(field), `measuredOn.${field} in ${name}`);
  return {
    name: text(given.get("name") ?? "custom", `name in ${name}`).replace(/\p{C}/gu, "?"),
    d1Ps,
    dzPs,
    dkPs,
    channelMultiplyPs: delayPs("channelMultiply", derived.channelMultiplyPs),
    channelAddPs: delayPs("channelAdd", derived.channelAddPs),
    measuredOn: shape ? { width: count("width"), blockChannels: count("blockChannels") } : undefined,
  };
}

export function timingDocument(value: unknown, name: string): TimingDocument {
  readTimingProfile(value, name);
  return value as TimingDocument;
}
