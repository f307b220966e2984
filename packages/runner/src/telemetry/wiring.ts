import { linkBits, type Netlist, routeName, type Stage } from "@systole/model";

/** One physical connection. Its ends are indices of blocks. */
export interface DrawnRoute {
  readonly name: string;
  readonly group: string;
  /** Several for a bus. */
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** What it takes to draw a netlist. */
export interface Wiring {
  readonly routes: readonly DrawnRoute[];
  /** What each block puts on wires in one multiplication. */
  readonly sentBits: readonly number[];
}

/** Whether a stage only passes values on. */
export function isSwitch({ operation }: Stage): boolean {
  return operation === "relay" || operation === "join";
}

/** The blocks that hold a copy of each component. */
function holders({ blocks, components }: Netlist): number[][] {
  const held = components.map((): number[] => []);
  for (const [block, { components: ids }] of blocks.entries()) for (const id of ids) held[id].push(block);
  return held;
}

interface Ends {
  readonly route: string;
  readonly from: number[];
  readonly to: number[];
}

/**
 * For each link on a wire, the blocks that it really joins. One that only hands a value to a bus or
 * a port has no receivers. One that comes out of a port starts where the value did.
 */
export function linkEnds(netlist: Netlist): Map<number, Ends> {
  const { blocks, components, links } = netlist;
  const held = holders(netlist);
  const readers = links.map((): number[] => []);
  for (const { id, stages } of components)
    for (const { inputs } of stages) for (const link of inputs) readers[link].push(id);
  // A bus has to live in some block of the netlist, but on the chip it lies beside them all.
  const isBus = components.map(({ stages }) => stages.some(({ outputs }) => outputs.some((id) => links[id].wire?.bus)));
  const ends = new Map<number, Ends>();
  const source = (link: number): number[] => held[links[links[link].carries ?? link].writer];
  for (const { id, stages, edge } of components) {
    for (const stage of stages) {
      const { inputs, outputs } = stage;
      for (const link of outputs.filter((output) => links[output].wire)) {
        const from = isBus[id] ? inputs.flatMap(source) : source(link);
        // All that crosses to another chip's bus is drawn as one more bus.
        const toBus = edge !== undefined && readers[link].some((reader) => isBus[reader]);
        const direct = readers[link].flatMap((reader) =>
          components[reader].edge || (isBus[reader] && !toBus) ? [] : held[reader],
        );
        // Two arrays share one mesh, which is drawn in the first.
        const drawn = (block: number): boolean =>
          block !== from[0] && !(isSwitch(stage) && !edge && blocks[block].array > 0);
        const route = toBus ? "buses.crossing" : routeName(links, link);
        ends.set(link, { route, from, to: direct.filter((block) => isBus[id] || drawn(block)) });
      }
    }
  }
  return ends;
}

export function describeWiring(netlist: Netlist): Wiring {
  const { blocks, components, links } = netlist;
  const ends = linkEnds(netlist);
  const routes = new Map<string, { group: string; from: Set<number>; to: Set<number> }>();
  for (const [link, { route: name, from, to }] of ends) {
    const { wire } = links[link];
    if (!wire || to.length === 0) continue;
    const route = routes.get(name) ?? { group: wire.group, from: new Set(), to: new Set() };
    routes.set(name, route);
    for (const block of from) route.from.add(block);
    for (const block of to) route.to.add(block);
  }
  const sentBits = blocks.map(() => 0);
  const counted = new Set<number>();
  for (const { phase, outputs } of components.flatMap(({ stages }) => stages)) {
    for (const link of phase === 0 ? outputs : []) {
      const { from = [], to = [] } = ends.get(link) ?? {};
      // A value counts once, however many chips it goes to.
      const { carries: value = link } = links[link];
      if (to.length === 0 || counted.has(value) || (value !== link && links[value].wire?.stub)) continue;
      counted.add(value);
      for (const block of from) sentBits[block] += linkBits(links[link]) / from.length;
    }
  }
  return {
    routes: [...routes].map(([name, { group, from, to }]) => ({ name, group, from: [...from], to: [...to] })),
    sentBits,
  };
}
