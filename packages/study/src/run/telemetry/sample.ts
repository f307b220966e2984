import type { LinkEvent } from "@systole/cluster";
import { hex } from "@systole/rns";
import type { BatchView, ObservedEvents } from "../observer.ts";
import { isSwitch, type Wiring } from "./wiring.ts";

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

/** One step of one lane. Times are chip time since the step began. */
export interface Sample {
  readonly caseId: string;
  /** The case's place in the input, which `--wires` calls its lane. */
  readonly position: number;
  readonly step: number;
  /** The hosts ran the step a second time, for a dashboard that came too late for the first. */
  readonly repeated: boolean;
  readonly lengthPs: number;
  readonly labels: readonly string[];
  readonly blocks: readonly BlockSample[];
  /** Empty for a run whose values must stay secret. */
  readonly probes: readonly Probe[];
  /** `route` is an index into `Wiring.routes`. A value queues from `readyPs` to `departPs`. */
  readonly transfers: readonly (readonly [route: number, readyPs: number, departPs: number, arrivalPs: number])[];
}

/** The first step that is a multiplication; -1 if the first lane has none. */
export function sampledStep({ job: { program, laneSteps } }: BatchView): number {
  const step = program.schedule.findIndex(
    (body) => program.bodies[body].phase === 0 && program.bodies[body].reductions.length > 0,
  );
  return step < laneSteps[0] ? step : -1;
}

/** The moduli of a probe's words, if they are residues. A Montgomery probe whose name ends in B is in base b. */
function moduliOf({ netlist, loaded }: BatchView, link: number, probe: string): readonly string[] | null {
  const { writer, fields } = netlist.links[link];
  const table: BigUint64Array | undefined = loaded.roms[writer].moduli;
  const own = table && Array.from(table, hex);
  const base = loaded.machine.description.montgomery?.[probe.endsWith("B") ? "b" : "a"];
  const inBase = own ? own.filter((modulus) => base?.includes(modulus)) : base;
  return [own, inBase].find((moduli) => moduli?.length === fields[0].words) ?? null;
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
  const originPs = stages.reduce((least, { startPs }) => Math.min(least, startPs), Number.POSITIVE_INFINITY);
  const labels: string[] = [];
  const fired = netlist.components.map((): [number, number, number][] => []);
  const endsPs = netlist.components.map(() => 0);
  for (const { component, stage, startPs, donePs } of stages) {
    const spec = netlist.components[component].stages[stage];
    const { label } = spec;
    if (!isSwitch(spec)) endsPs[component] = Math.max(endsPs[component], donePs - originPs);
    if (donePs === startPs) continue;
    if (!labels.includes(label)) labels.push(label);
    fired[component].push([labels.indexOf(label), startPs - originPs, donePs - originPs]);
  }

  const named = about.secret ? [] : netlist.blocks.flatMap((block) => Object.entries(block.probes));
  const probed = new Map(named.map(([name, link]) => [link, name]));
  const shown = links.filter(({ link, slot }) => slot === 0 && probed.has(link));
  const probeOf = new Map(shown.map(({ link }, i) => [link, i]));
  const routeOf = new Map(wiring.routes.map(({ name }, i) => [name, i]));
  return {
    caseId: about.caseId,
    position: batch.positions[0],
    step: stages[0].step,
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
    transfers: links.flatMap(({ link, readyPs, arrivalPs }) => {
      const { wire } = netlist.links[link];
      const route = wire ? routeOf.get(wire.name) : undefined;
      if (!wire || route === undefined) return [];
      const departPs = arrivalPs - wire.latencyPs - wire.serialPs;
      return [[route, readyPs - originPs, departPs - originPs, arrivalPs - originPs] as const];
    }),
  };
}
