import { type ChipUse, MAX_IN_FLIGHT } from "@systole/model";
import { bitsPerSecond, quantity, refuse, type ValuesOf, whole, withDefault } from "@systole/options";

function pinRate(value: unknown, name: string): number {
  const rate = bitsPerSecond(value, name);
  return Number.isFinite(rate) ? rate : refuse(name, value, "give a rate such as 1Gb/s");
}

/** How any machine is used. They change no netlist. */
export const USE_OPTIONS = {
  inFlight: withDefault(whole(1, MAX_IN_FLIGHT), 1, {
    group: "Chip",
    value: "n",
    help: "independent operations that share the chip's units and wires",
    field: { label: "In flight", section: "Chip", suggestions: ["1", "2", "8", "32"] },
    axis: { title: "operations in flight", label: "operations in flight", log: true },
  }),
  pinRate: withDefault(quantity(pinRate), "1Gb/s", {
    group: "Chip",
    value: "rate",
    help: "what one pin carries, for counting the pins of links with a rate",
    field: { label: "Pin rate" },
    column: { heading: "pin_rate_gbit_per_s", cell: (value) => pinRate(value, "--pin-rate") / 1e9 },
  }),
};

export function chipUseOf(settings: ValuesOf<typeof USE_OPTIONS>): ChipUse {
  return { inFlight: settings.inFlight, pinBitsPerSecond: pinRate(settings.pinRate, "--pin-rate") };
}
