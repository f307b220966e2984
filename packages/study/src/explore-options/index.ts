import { type OptionTable, oneOf, optional, type Reader, refuse, toggle, whole, withDefault } from "@systole/options";
import { MACHINE_GROUPS, optionsIn } from "@systole/runner";
import { STRESS_OPTIONS } from "@systole/workloads";

const MM2: Readonly<Record<string, number>> = { um: 1e-6, µm: 1e-6, μm: 1e-6, mm: 1, cm: 100 };

const areaMm2: Reader<number> = (value, name) => {
  const written = typeof value === "string" ? value.trim() : "";
  const [, amount, unit] = /^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([uµμmc]m)(?:\^?2|²)$/i.exec(written) ?? [];
  const area = Number(amount) * MM2[unit?.toLowerCase()];
  return area > 0 && area < Infinity ? area : refuse(name, value, "give a positive area with its unit, such as 400mm2");
};

/** What a search is for. */
export const GOAL_OPTIONS = {
  goal: oneOf(["latency", "throughput"], {
    group: "Workload",
    help: "latency for the shortest operation, throughput for the most a second",
  }),
  maxArea: optional<number, string>(areaMm2, {
    group: "Workload",
    value: "area",
    help: "the budget for the whole machine, such as 400mm2 (default: what a reticle holds)",
  }),
  maxPins: optional(whole(1, 1e9), { group: "Workload", value: "n", help: "the budget for one block's data pins" }),
  maxChips: withDefault(whole(1, 256), 1, {
    group: "Workload",
    value: "n",
    help: "the most dies or devices that a machine may be cut over",
  }),
  crt: toggle(false, { group: "Workload", help: "weigh an RSA private-key operation, as two powers of half the size" }),
};

/** The work that a search is for. Any but exponentiation is timed whole on each design. */
export const WORK_OPTIONS: OptionTable = Object.fromEntries(
  Object.entries(STRESS_OPTIONS).filter(([name]) => name !== "count" && name !== "exponentBits"),
);

// These pick one design, or replace the technology's delays.
export const UNSEARCHED = ["preset", "channels", "alphaBits", "delta", "timing", "clock", "allowUnproven"] as const;

/** Options of a machine that a search takes. A value or a list replaces those that it would try. */
export const SPACE_OPTIONS: OptionTable = Object.fromEntries(
  Object.entries(optionsIn(MACHINE_GROUPS)).filter(([name]) => !UNSEARCHED.some((left) => left === name)),
);
