import type { Netlist } from "@systole/model";
import { invariant } from "@systole/rns";
import type { HostedComponent, Route, Slice } from "../data-messages.ts";
import { type Pinning, pin } from "../own-block/choice.ts";
import { dealBlocks } from "./dealing.ts";
import { rankByWave } from "./waves.ts";

export interface Placement {
  /** One for each host. */
  readonly slices: readonly Slice[];
  /** The host of each block. */
  readonly hostOfBlock: readonly number[];
}

/** The channels of each register bank, and each component's bank (-1 without registers). */
export function registerBanks(netlist: Netlist): { channels: (readonly number[])[]; bankOf: number[] } {
  const channels: (readonly number[])[] = [];
  const known = new Map<string, number>();
  const bankOf = netlist.components.map((component) => {
    if (component.channels.length === 0) return -1;
    const key = component.channels.join();
    const bank = known.get(key) ?? channels.push(component.channels) - 1;
    known.set(key, bank);
    return bank;
  });
  return { channels, bankOf };
}

/**
 * Cuts a netlist into a slice for each host. `site` names each host's computer, or counts the hosts
 * of a single one. With `direct`, links within a host skip the broker.
 */
export function place(
  netlist: Netlist,
  site: number | readonly string[],
  direct: boolean,
  pinning?: Pinning,
): Placement {
  const { blocks, components, links } = netlist;
  const computerOf = typeof site === "number" ? new Array<string>(site).fill("") : site;
  const hostOfBlock = dealBlocks(blocks, computerOf, direct);
  if (pinning) pin(hostOfBlock, pinning);
  const hostsOf = components.map(() => new Set<number>());
  for (const [block, host] of hostOfBlock.entries())
    for (const component of blocks[block].components) hostsOf[component].add(host);
  const readersOf = links.map(() => new Set<number>());
  for (const { id, stages } of components) {
    for (const input of stages.flatMap(({ inputs }) => inputs))
      for (const host of hostsOf[id]) readersOf[input].add(host);
  }
  const subscribersOf = links.map(({ id, writer, wire }) =>
    [...readersOf[id]].filter((host) => !hostsOf[writer].has(host) || (wire !== null && !direct)),
  );
  const waves = rankByWave(netlist, (link) => subscribersOf[link].length > 0);
  const parts = computerOf.map(() => ({ components: [] as HostedComponent[], routes: [] as Route[] }));
  const { bankOf } = registerBanks(netlist);
  const reported = new Set([-1]);
  for (const component of waves.components.toSorted((a, b) => (a.stages[0]?.run ?? 0) - (b.stages[0]?.run ?? 0))) {
    const bank = bankOf[component.id];
    for (const [copy, host] of [...hostsOf[component.id]].entries()) {
      parts[host].components.push({ component, primary: copy === 0, bank, reportsBank: !reported.has(bank) });
      reported.add(bank);
    }
  }
  for (const link of links.toSorted((a, b) => waves.linkRanks[a.id] - waves.linkRanks[b.id])) {
    const [writers, subscribers] = [hostsOf[link.writer], subscribersOf[link.id]];
    invariant(link.wire !== null || subscribers.length === 0, `${link.name} stays inside its block`);
    const reached = new Set(subscribers.map((host) => computerOf[host]));
    for (const host of new Set([...writers, ...readersOf[link.id]])) {
      const publishes = writers.has(host) && subscribers.length > 0;
      const crossings = publishes ? reached.size - Number(reached.has(computerOf[host])) : 0;
      parts[host].routes.push({ link, publishes, subscribes: subscribers.includes(host), crossings });
    }
  }
  return { slices: parts.map((part) => ({ wordBytes: netlist.wordBytes, ways: netlist.ways, ...part })), hostOfBlock };
}
