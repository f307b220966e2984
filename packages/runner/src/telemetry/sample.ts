import type { LinkEvent } from "@systole/cluster";
import { hex } from "@systole/rns";
import type { BatchView, ObservedEvents } from "../observer.ts";
import { isSwitch, linkEnds, type Wiring } from "./wiring.ts";

const MOST_TRANSFERS = 20_000;

/** A link's value, as the block that wrote it recorded it. */
export interface Probe {
  readonly link: string;
  readonly readyPs: number;
  readonly arrivalPs: number;
  /** `moduli` is null for a field that holds no residues, such as the α sum. */
  readonly fields: readonly {
    readonly name: string;
    readonly words: readonly string[];
    readonly moduli: readonly string[] | null;
  }[];
}

export interface BlockSample {
  /** The stages that took time. `label` is an index into `Sample.labels`. */
  readonly stages: readonly (readonly [label: number, startPs: number, donePs: number])[];
  /** When the block had all that it needs for the next step. */
  readonly endPs: number;
  /** Indices into `Sample.probes`, by the netlist's names for them. */
  readonly probes: Readonly<Record<string, number>>;
}

/** One step of the operations in flight. Times are chip time since the step began. */
export interface Sample {
  readonly caseId: string;
  readonly step: number;
  /** The reductions that follow each other in the step. `probes` are of the first. */
  readonly slots: number;
  /** How many of those operations it shows. `probes` are of the first. */
  readonly positions?: number | undefined;
  /** The hosts ran the step a second time, for a dashboard that came too late for the first. */
  readonly repeated: boolean;
  readonly lengthPs: number;
  readonly labels: readonly string[];
  readonly blocks: readonly BlockSample[];
  /** Empty for a run whose values must stay secret. */
  readonly probes: readonly Probe[];
  /** Those that take time. `route` is an index into `Wiring.routes`; `from` and `to` are two of its blocks. */
  readonly transfers: readonly (readonly [
    route: number,
    departPs: number,
    arrivalPs: number,
    from: number,
    to: number,
  ])[];
}

/**
 * The first multiplication that all blocks begin together; -1 if the first lane has none. One that
 * follows a conversion is a last resort, since blocks finish converting at different times.
 */
export function sampledStep({ job: { program, laneSteps } }: BatchView): number {
  const isMultiplication = program.bodies.map(({ phase, reductions }) => phase === 0 && reductions.length > 0);
  const steps = program.schedule.slice(0, laneSteps[0]);
  const clean = steps.findIndex(
    (body, step) => isMultiplication[body] && isMultiplication[steps[Math.max(0, step - 1)]],
  );
  return clean >= 0 ? clean : steps.findIndex((body) => isMultiplication[body]);
}

/** All the operations in flight, unless that would make the sample too large to send. */
export function sampledPositions({ netlist, job, inFlight = 1 }: BatchView): number {
  const slots = job.program.bodies.reduce((most, { reductions }) => Math.max(most, reductions.length), 1);
  return Math.max(1, Math.min(inFlight, Math.floor(MOST_TRANSFERS / netlist.links.length / slots)));
}

/** The moduli of a probe's words, if they are residues. */
function moduliOf({ netlist, loaded }: BatchView, link: number, probe: string): readonly string[] | null {
  const { writer, fields } = netlist.links[netlist.links[link].carries ?? link];
  const table: BigUint64Array | undefined = loaded.roms()[writer].moduli;
  const own = table && Array.from(table, hex);
  return [own, loaded.probeModuli?.(probe, own)].find((moduli) => moduli?.length === fields[0].words) ?? null;
}

function readProbe(batch: BatchView, probe: string, event: LinkEvent, words: bigint[], originPs: number): Probe {
  const { name, fields } = batch.netlist.links[event.link];
  return {
    link: name,
    readyPs: event.readyPs - originPs,
    arrivalPs: event.arrivalPs - originPs,
    fields: fields.map((field, i) => ({
      name: field.name,
      words: words.splice(0, field.words).map(hex),
      moduli: i === 0 ? moduliOf(batch, event.link, probe) : null,
    })),
  };
}

export function takeSample(
  batch: BatchView,
  { links, stages, words }: ObservedEvents,
  wiring: Wiring,
  about: Pick<Sample, "caseId" | "repeated"> & { readonly secret: boolean },
): Sample {
  const { netlist } = batch;
  // Hosts report in any order, and the labels' order gives them their colours.
  const inOrder = stages.toSorted((a, b) => a.startPs - b.startPs || a.component - b.component);
  const originPs = inOrder[0].startPs;
  const labels: string[] = [];
  const fired = netlist.components.map((): [number, number, number][] => []);
  const endsPs = netlist.components.map(() => 0);
  for (const { component, stage, startPs, donePs } of inOrder) {
    const spec = netlist.components[component].stages[stage];
    const { label } = spec;
    if (!isSwitch(spec)) endsPs[component] = Math.max(endsPs[component], donePs - originPs);
    if (donePs === startPs) continue;
    if (!labels.includes(label)) labels.push(label);
    fired[component].push([labels.indexOf(label), startPs - originPs, donePs - originPs]);
  }

  const named = about.secret ? [] : netlist.blocks.flatMap((block) => Object.entries(block.probes));
  const probed = new Map(named.map(([name, link]) => [link, name]));
  const shown = links.filter(({ link, slot, position }) => slot + position === 0 && probed.has(link));
  const probeOf = new Map(shown.map(({ link }, i) => [link, i]));
  const ends = linkEnds(netlist);
  const routeOf = new Map(wiring.routes.map(({ name }, i) => [name, i]));
  return {
    caseId: about.caseId,
    step: stages[0].step,
    slots: stages.reduce((most, { slot }) => Math.max(most, slot + 1), 1),
    positions: stages.reduce((most, { position }) => Math.max(most, position + 1), 1),
    repeated: about.repeated,
    lengthPs: endsPs.reduce((most, ps) => Math.max(most, ps), 0),
    labels,
    blocks: netlist.blocks.map(({ components, probes }) => ({
      stages: components.flatMap((id) => fired[id]).sort((a, b) => a[1] - b[1]),
      endPs: components.reduce((most, id) => Math.max(most, endsPs[id]), 0),
      probes: Object.fromEntries(
        Object.entries(probes).flatMap(([name, link]) => (probeOf.has(link) ? [[name, probeOf.get(link) ?? 0]] : [])),
      ),
    })),
    probes: shown.map((event) => readProbe(batch, probed.get(event.link) ?? "", event, words(event, 0), originPs)),
    transfers: links.flatMap(({ link, arrivalPs }) => {
      const { wire } = netlist.links[link];
      const { route: name = "", from = [], to = [] } = ends.get(link) ?? {};
      const route = routeOf.get(name);
      if (!wire || route === undefined || to.length === 0) return [];
      const departPs = arrivalPs - wire.latencyPs - wire.serialPs;
      return departPs < arrivalPs ? [[route, departPs - originPs, arrivalPs - originPs, from[0], to[0]] as const] : [];
    }),
  };
}
