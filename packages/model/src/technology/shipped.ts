import osu018 from "./osu018.json" with { type: "json" };
import { readTechnology } from "./read.ts";
import sg13g2 from "./sg13g2.json" with { type: "json" };
import type { Technology } from "./technology.ts";

// Each was written by `systole characterise`. A record stores only the name, so changed figures need a new one.
const SHIPPED = { osu018, sg13g2 };

export type TechnologyName = keyof typeof SHIPPED;
export const TECHNOLOGY_NAMES = Object.keys(SHIPPED) as readonly TechnologyName[];

const checked = new Map<TechnologyName, Technology>();

/** The technology that a setting names or holds. */
export function technologyOf(setting: TechnologyName | Technology): Technology {
  if (typeof setting !== "string") return setting;
  const technology = checked.get(setting) ?? readTechnology(SHIPPED[setting], () => setting);
  checked.set(setting, technology);
  return technology;
}
