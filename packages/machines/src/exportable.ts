import type { Machine, Refusal } from "@systole/model";
import { bitsPerSecond, durationPs, flagOf } from "@systole/options";
import { chainRefusals } from "./sor/chain-refusals.ts";

const LINKS = ["link", "column", "feedback"];
const ONE_CHIP = "leave it out, since a core's links are wires on one chip";

/** Adds to a core's refusals what no machine's Verilog has. */
export function withRefusals(
  { core, description }: Machine,
  settings: Readonly<Record<string, unknown>>,
): Machine["core"] {
  if (!core) return undefined;
  const refusal = (name: string, applies: (value: unknown) => boolean, remedy: string): Refusal[] =>
    settings[name] !== undefined && applies(settings[name])
      ? [{ what: `${flagOf(name)} ${settings[name]}`, remedy }]
      : [];
  const common = [
    ...refusal("chips", () => (description.chips ?? 1) > 1, "leave out --chips"),
    ...refusal("copies", (copies) => copies !== 1, "leave out --copies, and instantiate the core several times"),
    ...refusal("inFlight", (count) => count !== 1, "leave out --in-flight, since a core takes one operation at a time"),
    ...LINKS.flatMap((link) => [
      ...refusal(`${link}Latency`, (time) => durationPs(time, "a latency") > 0, ONE_CHIP),
      ...refusal(`${link}Bandwidth`, (rate) => Number.isFinite(bitsPerSecond(rate, "a rate")), ONE_CHIP),
    ]),
  ];
  const { paths } = core;
  return {
    paths,
    refusals: [...core.refusals, ...common],
    bill: (job) => core.bill(job),
    build: (job) => core.build(job),
  };
}

/** Whether `export verilog` takes the machine, or would without the flag `excused`. */
export function isExportable({ core, description }: Machine, excused?: string): boolean {
  const refusals = core?.refusals ?? chainRefusals(description);
  return refusals.every(({ what }) => excused !== undefined && what.startsWith(`${excused} `));
}
