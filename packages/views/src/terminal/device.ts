import type { ChipRecord } from "@systole/model";
import { RESOURCE_NAMES, RESOURCES } from "@systole/model/device";
import { count, percent } from "@systole/options/text";

/** Half of a Xilinx block RAM can be used. */
export const resourceCount = (amount: number): string => (Number.isInteger(amount) ? count(amount) : String(amount));

/** What a machine takes of its device, and whether it fits. */
export function deviceLines({ resources, chips }: ChipRecord): string[] {
  if (!resources) return [];
  const { device, capacity, usable, fits, limit, clockAssumed } = resources;
  const taken = RESOURCES.map((resource) => {
    const share = capacity[resource] > 0 ? ` (${percent(resources[resource] / capacity[resource])})` : "";
    return `${resourceCount(resources[resource])} ${RESOURCE_NAMES[resource]}${share}`;
  });
  const name = RESOURCE_NAMES[limit];
  const verdict = fits
    ? `fits, and ${name} would run out first`
    : resources[limit] > capacity[limit]
      ? `DOES NOT FIT: ${name} run out, since the device has ${count(capacity[limit])}`
      : `DOES NOT FIT: ${name} run out, since more than ${count(usable[limit])} leave too little room for routing`;
  return [
    `${chips ? "the fullest" : "on"} ${device}${chips ? " has" : ":"} about ${taken.join(", ")}`,
    `${verdict}${clockAssumed ? "; the clock is assumed, as no tool has timed this device" : ""}`,
  ];
}
