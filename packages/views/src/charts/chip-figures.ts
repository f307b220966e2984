import { RESOURCE_NAMES, RESOURCES, type ResourceCounts, type Resources } from "@systole/model/device";
import { area, bits, chipTime, count, energy, perSecond, plural } from "@systole/options/text";
import { html, type Markup } from "./markup.ts";

/** The part of a record's `chip` that is shown here. Older records lack what is optional. */
export interface ShownChip {
  readonly multiplyNs: number;
  readonly stepNs: number;
  readonly operationNs: number;
  readonly operationSteps: number;
  readonly channelMultiplications: number | null;
  readonly bitsMoved: number;
  readonly pins: number;
  readonly inFlight?: number | undefined;
  readonly intervalNs?: number | undefined;
  readonly operationsPerSecond?: number | null | undefined;
  readonly registerBits?: number | undefined;
  readonly saturation?: { readonly inFlight: number | null } | undefined;
  readonly balanceBitsPerSecond?: number | null | undefined;
  readonly pinsAtRate?: number | undefined;
  readonly pinBitsPerSecond?: number | undefined;
  readonly areaMm2?: number | undefined;
  readonly energyNj?: number | undefined;
  readonly clockMhz?: number | undefined;
  readonly stepCycles?: number | undefined;
  readonly copies?: number | undefined;
  readonly chips?: readonly { readonly pins: number; readonly areaMm2?: number | undefined }[] | undefined;
  readonly portBalanceBitsPerSecond?: number | null | undefined;
  readonly dieRemark?: string | undefined;
  readonly resources?: (ResourceCounts & Pick<Resources, "device" | "fits" | "limit" | "clockAssumed">) | undefined;
  readonly criticalPath: { readonly span?: string | undefined };
  readonly verdict: {
    readonly limits?: readonly { readonly name: string; readonly speedup: number | null }[] | undefined;
  };
}

export type ShownFigure = readonly [label: string, text: string, meaning?: string];

const TIMES = {
  multiplication: "one alone, from its operands to its result",
  step: "from one multiplication to the next that needs its result",
  interval: "from one result to the next, of any operation in flight",
  operation: "the slowest whole case",
};

export type TimeName = keyof typeof TIMES;

/** What the times in a table or a chart mean. */
export function timesKey(names: readonly TimeName[]): Markup {
  return html`<p class="times-key">${names.map((name) => html`<span><b>${name}</b>: ${TIMES[name]}.</span> `)}</p>`;
}

function known(
  label: string,
  amount: number | null | undefined,
  format: (amount: number) => string,
  meaning: string,
): ShownFigure[] {
  return typeof amount === "number" ? [[label, format(amount), meaning]] : [];
}

function deviceFigures({ resources }: ShownChip): ShownFigure[] {
  if (!resources) return [];
  const { device, fits, limit, clockAssumed } = resources;
  const taken = RESOURCES.map((resource) => `${count(resources[resource])} ${RESOURCE_NAMES[resource]}`).join(", ");
  const meaning = `about ${taken} of ${device}${clockAssumed ? "; the clock is assumed" : ""}`;
  return [["FPGA", fits ? "fits" : `${RESOURCE_NAMES[limit]} run out`, meaning]];
}

/** What a reader comes for. */
export function leadingFigures(chip: ShownChip): ShownFigure[] {
  const { multiplyNs, stepNs, operationNs, operationSteps: steps, inFlight = 1 } = chip;
  // Otherwise the steps times a step would seem to fall short.
  const more = chip.criticalPath.span === "operation" ? " that do more than multiply" : "";
  const cycles = Number(chip.stepCycles?.toFixed(2));
  return [
    ["Multiplication", chipTime(multiplyNs), TIMES.multiplication],
    ["Step", chipTime(stepNs), TIMES.step],
    steps > 0
      ? ["Operation", chipTime(operationNs), `${TIMES.operation}, of ${plural(steps, "step")}${more}`]
      : ["Operation", "–", "none has finished"],
    // With one in flight it is the step.
    ...known("Interval", inFlight > 1 || chip.copies ? chip.intervalNs : null, chipTime, TIMES.interval),
    ...known("Clock", chip.clockMhz, (mhz) => `${Number(mhz.toPrecision(4))} MHz`, `a step is ${cycles} cycles`),
    ...known(
      "Area",
      chip.areaMm2,
      area,
      `${chip.copies ? `all ${chip.copies} copies` : "the whole machine"}, estimated`,
    ),
    ...known("Energy", chip.energyNj, energy, "one multiplication, estimated"),
    ...deviceFigures(chip),
  ];
}

/** Nothing for a chip that is within a reticle. */
export function dieWarning({ dieRemark }: ShownChip): Markup | undefined {
  return dieRemark === undefined ? undefined : html`<p class="verdict"><b>Too large.</b> ${dieRemark}</p>`;
}

export function furtherFigures(chip: ShownChip, romBits: number): ShownFigure[] {
  const { inFlight = 1, pins, pinsAtRate = pins, pinBitsPerSecond = 0 } = chip;
  const most = (key: "pins" | "areaMm2"): number | undefined =>
    chip.chips?.reduce((largest, other) => Math.max(largest, other[key] ?? 0), 0) || undefined;
  const rate = (amount: number): string => `${bits(amount)}/s`;
  return [
    ...known("Operations/s", chip.operationsPerSecond, perSecond, `sustained, with ${inFlight} in flight`),
    ...known("Saturates at", chip.saturation?.inFlight, (n) => `${count(n)} in flight`, "the fewest for the peak rate"),
    ...known("Balance rate", chip.balanceBitsPerSecond, rate, "the link rate that doubles a step"),
    ...known("Channel products", chip.channelMultiplications, count, "in one multiplication"),
    ["Bits moved", bits(chip.bitsMoved), "in one multiplication"],
    [
      "Pins on a block",
      count(pins),
      pinsAtRate < pins ? `or ${count(pinsAtRate)} at ${rate(pinBitsPerSecond)} each` : "one for each bit of data",
    ],
    ...known("Pins on a chip", most("pins"), count, `the most on any of ${chip.chips?.length}, one for each bit`),
    ...known("Largest chip", most("areaMm2"), area, "its cells, estimated"),
    ...known("Port balance rate", chip.portBalanceBitsPerSecond, rate, "the rate between chips that doubles a step"),
    ["ROM", bits(romBits), "in all blocks together"],
    ...known("Registers", chip.registerBits, bits, `for ${inFlight} in flight`),
  ];
}

/** What removing each limit gains, best first. A record of an older Systole has none. */
export function limitsChart({
  verdict: { limits },
  operationSteps,
  operationNs,
  stepNs,
}: ShownChip): Markup | undefined {
  if (!limits) return undefined;
  const rows = limits.map(
    ({ name, speedup }) =>
      html`<tr><td>${name}</td><td>${speedup === null ? "nothing is left" : `${speedup.toFixed(2)}×`}</td></tr>`,
  );
  // Otherwise a bus that fills the critical path and gains nothing here looks like a contradiction.
  const single =
    operationSteps === 1 &&
    operationNs < stepNs &&
    html`<p class="axis-name">This operation is one multiplication, so it ends before the feedback that a step waits for.</p>`;
  return html`<figure class="chart path-chart"><figcaption>What limits the operation</figcaption>
<table><thead><tr><th>If it took no time</th><th>Speedup</th></tr></thead><tbody>${rows}</tbody></table>${single}</figure>`;
}
