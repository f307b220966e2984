import type { Settings } from "@systole/runner";

const SHAPING: readonly string[] = ["arch", "preset", "width", "blockChannels", "rowers"];

/** What must be said of a point in a sweep over these options. */
export function shapeCaveat(
  swept: readonly string[],
  { tech, device }: Pick<Settings, "tech"> & Partial<Pick<Settings, "device">>,
): string | undefined {
  if ((tech ?? device) !== undefined || !swept.some((name) => SHAPING.includes(name))) return undefined;
  return "The points are not comparable: without --tech, a larger block costs no area and its units no time. Add --tech osu018.";
}
