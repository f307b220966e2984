import { linkBits, type Netlist, type Stage } from "@systole/machines";

/** One physical connection. Its ends are indices of blocks. */
export interface Route {
  readonly name: string;
  readonly group: string;
  /** Several for a bus. */
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** What it takes to draw a netlist. */
export interface Wiring {
  readonly routes: readonly Route[];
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

export function describeWiring(netlist: Netlist): Wiring {
  const { blocks, components, links } = netlist;
  const held = holders(netlist);
  const readers = links.map((): number[] => []);
  for (const { id, stages } of components)
    for (const { inputs } of stages) for (const link of inputs) readers[link].push(id);
  const reach = (link: number): number[] => readers[link].flatMap((reader) => held[reader]);
  // A bus has to live in some block of the netlist, but on the chip it lies beside them all.
  const isBus = components.map(
    ({ stages }) =>
      stages.length > 0 &&
      stages.every((stage) => isSwitch(stage) && stage.outputs.every((link) => links[link].wire)) &&
      new Set(stages.flatMap(({ outputs }) => outputs.flatMap(reach))).size > 1,
  );
  const routes = new Map<string, { group: string; from: Set<number>; to: Set<number> }>();
  const sentBits = blocks.map(() => 0);
  for (const { id, stages } of components) {
    for (const { phase, inputs, outputs } of stages) {
      for (const link of outputs.map((output) => links[output])) {
        if (!link.wire) continue;
        const senders = isBus[id] ? inputs.flatMap((input) => held[links[input].writer]) : held[id];
        if (phase === 0 && !isBus[id]) sentBits[senders[0]] += linkBits(link);
        const direct = readers[link.id].flatMap((reader) => (isBus[reader] ? [] : held[reader]));
        const receivers = direct.filter((block) => isBus[id] || block !== senders[0]);
        if (receivers.length === 0) continue;
        const route = routes.get(link.wire.name) ?? { group: link.wire.group, from: new Set(), to: new Set() };
        routes.set(link.wire.name, route);
        for (const block of senders) route.from.add(block);
        for (const block of receivers) route.to.add(block);
      }
    }
  }
  return {
    routes: [...routes].map(([name, { group, from, to }]) => ({ name, group, from: [...from], to: [...to] })),
    sentBits,
  };
}
