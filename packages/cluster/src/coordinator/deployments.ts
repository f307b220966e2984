import type { LoadedMachine, Machine, Netlist } from "@systole/model";
import type { DataCommand, KernelChoice, LinkFaults, Slice } from "../data-messages.ts";
import { type OwnChoice, ownBlocksOf, pinningOf } from "../own-block/choice.ts";
import { type Cut, cutFor } from "./cuts.ts";
import type { Member } from "./roster.ts";

/** A netlist on its hosts. `slices` and `hosts` go together. */
export interface Deployment {
  readonly id: number;
  readonly hosts: readonly Member[];
  readonly slices: readonly Slice[];
  readonly hostOfBlock: readonly number[];
  readonly cut: Cut;
}

/** Reaches the hosts of one replica. */
export interface Mailer {
  nextId(): number;
  send(member: Member, command: DataCommand): void;
  broadcast(command: DataCommand): void;
}

/** How every netlist of a run is played. */
export interface RunWiring {
  /** Links within a host skip the broker. */
  readonly direct: boolean;
  readonly faults: LinkFaults | undefined;
  readonly kernel: KernelChoice;
  readonly own: OwnChoice | undefined;
}

/** One modulus for any number of lanes; one for each of a batch's `lanes`; or, without those, what its clerk makes. */
export type BatchRoms = LoadedMachine | { readonly machine: Machine; readonly lanes?: readonly LoadedMachine[] };

/** What one replica's hosts hold, so that a netlist or a ROM reaches them only once. */
export class Deployments {
  private readonly netlists = new Map<Netlist, Deployment>();
  private readonly roms = new Map<BatchRoms, { readonly id: number }>();
  private readonly mailer: Mailer;
  private readonly wiring: RunWiring;

  constructor(mailer: Mailer, wiring: RunWiring) {
    this.mailer = mailer;
    this.wiring = wiring;
  }

  /** The host that publishes on a link's subject. */
  writerOf(subject: string): Member | undefined {
    for (const { id, hosts, slices } of this.netlists.values()) {
      const writes = ({ routes }: Slice): boolean =>
        routes.some(({ link, publishes }) => publishes && subject.endsWith(`.link.${id}.${link.name}`));
      if (slices.some(writes)) return hosts[slices.findIndex(writes)];
    }
    return undefined;
  }

  /** Makes sure that the hosts have this machine and its ROM, or an id for a clerk's. `hosts` is used for a new netlist. */
  load(load: BatchRoms, hosts: readonly Member[]): { readonly deployment: Deployment; readonly rom: number } {
    const { machine } = load;
    const deployment = this.netlists.get(machine.netlist()) ?? this.deploy(machine, hosts);
    const known = this.roms.get(load);
    if (known) return { deployment, rom: known.id };
    const id = this.mailer.nextId();
    this.roms.set(load, { id });
    const lanes = "roms" in load ? [load] : load.lanes;
    for (const [i, set] of (lanes ? deployment.cut.roms(lanes) : []).entries())
      this.mailer.send(deployment.hosts[i], { type: "rom", id, netlist: deployment.id, ...set });
    return { deployment, rom: id };
  }

  /** Frees everything on the hosts that these do not use. */
  keepOnly(used: readonly BatchRoms[]): void {
    const kept = new Set<unknown>([...used, ...used.map((load) => load.machine.netlist())]);
    for (const held of [this.roms, this.netlists] as Map<unknown, { readonly id: number }>[]) {
      for (const [key, { id }] of held) {
        if (kept.has(key)) continue;
        held.delete(key);
        this.mailer.broadcast({ type: "drop", id });
      }
    }
  }

  private deploy(machine: Machine, hosts: readonly Member[]): Deployment {
    const { direct, faults, kernel, own: choice } = this.wiring;
    const netlist = machine.netlist();
    const chosen = choice && ownBlocksOf(machine, choice);
    const computers = hosts.map(({ computer }) => computer);
    const cut = cutFor(netlist, computers, direct, chosen && pinningOf(chosen, hosts, choice));
    const id = this.mailer.nextId();
    const deployment = { id, hosts, cut, ...cut.placement };
    this.netlists.set(netlist, deployment);
    for (const [i, host] of hosts.entries()) {
      // Each host, and each attempt after a recovery, loses different frames.
      const seeded = faults && { ...faults, seed: `${faults.seed} ${id} ${i}` };
      const blocks = chosen?.blocks.filter(({ block }) => deployment.hostOfBlock[block] === i) ?? [];
      const own = chosen && blocks.length > 0 ? { ...chosen, blocks } : undefined;
      this.mailer.send(host, { type: "netlist", id, slice: cut.slices[i], kernel, faults: seeded, own });
    }
    return deployment;
  }
}
