import { chipTime, percent } from "@systole/options/text";
import type { BlockSample, Picture, Sample } from "@systole/runner";
import { computeColour, HEAT_COLOURS, spanName, wireColour } from "@systole/views/charts";

export const MEASURES = [
  ["wavefront", "Wavefront"],
  ["utilisation", "Utilisation"],
  ["waiting", "Waiting"],
  ["feedback", "Feedback"],
  ["bytes", "Bytes"],
  ["host", "Host"],
] as const;
export type Measure = (typeof MEASURES)[number][0];

export interface Colouring {
  readonly title: string;
  /** For each block: a CSS colour, or the name of one of the theme's variables. */
  readonly colours: readonly string[];
  text(block: number): string;
  /** The two ends of a scale, or a list of what the colours mean. */
  readonly legend:
    | { readonly ends: readonly [string, string] }
    | { readonly keys: readonly (readonly [label: string, colour: string])[] };
}

export interface MapSource {
  readonly picture: Picture;
  readonly sample: Sample | undefined;
  readonly placement: readonly string[] | undefined;
}

/** Hosts belong to wall time, and take its hue. Light and dark alternate, so that neighbours differ. */
const HOST_COLOURS = ["#8a4f9e", "#dcc0e8", "#5b2a70", "#bd8fd0", "#733a88", "#efe0f5", "#a56cba"];
const STATES = {
  waiting: ["waiting for an input", "--idle"],
  done: ["done", "--done"],
  returning: ["waiting for feedback", wireColour("feedback", "latency")],
  ready: ["has its next operands", "--ready"],
} as const;

export const psText = (ps: number): string => chipTime(ps / 1000);

function lastDonePs({ stages }: BlockSample): number {
  return stages.reduce((most, [, , donePs]) => Math.max(most, donePs), 0);
}

/** The time that a block's stages take together. In a pipeline they overlap, so there it is the time in which any runs. */
export function busyPs(block: BlockSample, pipelined: boolean): number {
  if (pipelined) return lastDonePs(block) - waitingPs(block);
  return block.stages.reduce((sum, [, startPs, donePs]) => sum + donePs - startPs, 0);
}

/** The time before a block's last stage in which none of its stages runs. */
export function waitingPs({ stages }: BlockSample): number {
  let [waited, busyUntilPs] = [0, 0];
  for (const [, startPs, donePs] of stages) {
    waited += Math.max(0, startPs - busyUntilPs);
    busyUntilPs = Math.max(busyUntilPs, donePs);
  }
  return waited;
}

function scale(title: string, values: readonly number[], format: (value: number) => string, top?: number): Colouring {
  const high = top ?? values.reduce((most, value) => Math.max(most, value), 0);
  const level = (value: number): number =>
    Math.min(HEAT_COLOURS.length - 1, Math.floor((HEAT_COLOURS.length * value) / (high || 1)));
  return {
    title,
    colours: values.map((value) => HEAT_COLOURS[level(value)]),
    text: (block) => format(values[block]),
    legend: high > 0 ? { ends: [format(0), format(high)] } : { keys: [[`${format(0)} everywhere`, HEAT_COLOURS[0]]] },
  };
}

function wavefront(sample: Sample, { wiring }: Picture, nowPs: number): Colouring {
  const done = wiring.routes.some(({ group }) => group === "feedback") ? STATES.returning : STATES.done;
  const busy = sample.labels.map((label) => [label, computeColour(label)] as const);
  const states = sample.blocks.map((block) => {
    const stage = block.stages.findLast(([, startPs, donePs]) => startPs <= nowPs && nowPs < donePs);
    if (stage) return busy[stage[0]];
    return nowPs < lastDonePs(block) ? STATES.waiting : nowPs < block.endPs ? done : STATES.ready;
  });
  return {
    title: `What each block is doing at ${psText(nowPs)}`,
    colours: states.map(([, colour]) => colour),
    text: (block) => states[block][0],
    legend: { keys: [...busy, STATES.waiting, done, STATES.ready] },
  };
}

function hosts(placement: readonly string[]): Colouring {
  const order = new Map([...new Set(placement)].map((host, i) => [host, i]));
  const colour = (host: string): string => HOST_COLOURS[(order.get(host) ?? 0) % HOST_COLOURS.length];
  const few = order.size <= HOST_COLOURS.length;
  return {
    title: `The host that plays each block${few ? "" : `; ${order.size} hosts take the colours in turn`}`,
    colours: placement.map(colour),
    text: (block) => placement[block],
    legend: { keys: few ? [...order.keys()].map((host) => [host, colour(host)]) : [] },
  };
}

/** Undefined while the run has not yet told what the measure needs. */
export function colouring(
  measure: Measure,
  { picture, sample, placement }: MapSource,
  nowPs: number,
): Colouring | undefined {
  if (measure === "host") return placement && hosts(placement);
  if (measure === "utilisation") {
    return scale(
      `Share of ${spanName(picture.chip.criticalPath)} spent computing`,
      picture.chip.blocks.map((block) => block.utilisation),
      percent,
      1,
    );
  }
  if (measure === "bytes") {
    const values = picture.wiring.sentBits.map((bits) => bits / 8);
    return scale("Bytes put on links in one multiplication", values, (bytes) => `${Number(bytes.toFixed(1))} B`);
  }
  if (!sample) return undefined;
  const reductions = sample.slots * (sample.positions ?? 1);
  if (measure === "wavefront") return wavefront(sample, picture, nowPs);
  if (measure === "waiting")
    return scale(
      `Chip time spent waiting for inputs in ${reductions > 1 ? `a step of ${reductions} reductions` : "one multiplication"}`,
      sample.blocks.map(waitingPs),
      psText,
    );
  const resultPs = sample.blocks.reduce((most, block) => Math.max(most, lastDonePs(block)), 0);
  const delays = sample.blocks.map(({ endPs }) => Math.max(0, endPs - resultPs));
  return scale("Chip time from the result until the block has its next operands", delays, psText);
}
