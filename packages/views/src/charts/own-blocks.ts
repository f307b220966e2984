import { count, plural, printable } from "@systole/options/text";
import type { RtlRecord } from "@systole/runner";

const NAMED = 6;

/** Which of a machine's `all` blocks a user's Verilog played, and how long it took. */
export function describeRtl({ blocks, cycles }: RtlRecord, all: number): string {
  const more = blocks.length > NAMED ? ` and ${count(blocks.length - NAMED)} more` : "";
  const named = `${blocks.length === 1 ? "block" : "blocks"} ${printable(blocks.slice(0, NAMED).join(", "))}${more}`;
  const which = blocks.length === all && all > 1 ? `all ${count(all)} blocks` : named;
  return cycles === null ? which : `${which}, with a latency of up to ${plural(cycles, "cycle")}`;
}
