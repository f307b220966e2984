import type { LoadedMachine, Netlist } from "@systole/model";
import type { DataCommand, KernelChoice, LinkFaults, Slice } from "../data-messages.ts";
import { packRoms } from "../packed-roms.ts";
import { place } from "./placement.ts";
import type { Member } from "./roster.ts";

/** A netlist on its hosts. `slices` and `hosts` go together. */
export interface Deployment {
  readonly id: number;
  readonly hosts: readonly Member[];
  readonly slices: readonly Slice[];
  readonly hostOfBlock: readonly number[];
}

export interface Mailer {
  nextId(): number;
  send(member: Member, command: DataCommand): void;
  broadcast(command: DataCommand): void;
}

/** One modulus for any number of lanes, or one for each lane of a batch. */
export type BatchRoms = LoadedMachine | readonly LoadedMachine[];

function netlistOf(load: BatchRoms): Netlist {
  return ("roms" in load ? load : load[0]).machine.netlist();
}

/** What the hosts hold in this epoch, so that a netlist or a ROM crosses the broker only once. */
export class Deployments {
  private readonly netlists = new Map<Netlist, Deployment>();
  private readonly roms = new Map<BatchRoms, { readonly id: number }>();
  private readonly mailer: Mailer;
  private readonly kernel: KernelChoice;
  private readonly direct: boolean;
  private readonly faults: LinkFaults | undefined;

  constructor(mailer: Mailer, direct: boolean, faults: LinkFaults | undefined, kernel: KernelChoice) {
    this.mailer = mailer;
    this.direct = direct;
    this.faults = faults;
    this.kernel = kernel;
  }

  find(netlist: Netlist): Deployment | undefined {
    return this.netlists.get(netlist);
  }

  /** Makes sure that the hosts have this machine and its ROM. `hosts` is used for a new netlist. */
  load(load: BatchRoms, hosts: readonly Member[]): { readonly deployment: Deployment; readonly rom: number } {
    const netlist = netlistOf(load);
    const deployment = this.netlists.get(netlist) ?? this.deploy(netlist, hosts);
    const known = this.roms.get(load);
    if (known) return { deployment, rom: known.id };
    const id = this.mailer.nextId();
    this.roms.set(load, { id });
    const distinct = "roms" in load ? [load] : [...new Set(load)];
    const romOfLane = "roms" in load ? [] : load.map((loaded) => distinct.indexOf(loaded));
    for (const [i, host] of deployment.hosts.entries()) {
      const roms = deployment.slices[i].components.map(({ component }) =>
        packRoms(distinct.map(({ roms }) => roms[component.id])),
      );
      this.mailer.send(host, { type: "rom", id, netlist: deployment.id, roms, romOfLane });
    }
    return { deployment, rom: id };
  }

  /** Frees everything on the hosts that these do not use. */
  keepOnly(used: readonly BatchRoms[]): void {
    const kept = new Set<unknown>([...used, ...used.map(netlistOf)]);
    for (const held of [this.roms, this.netlists] as Map<unknown, { readonly id: number }>[]) {
      for (const [key, { id }] of held) {
        if (kept.has(key)) continue;
        held.delete(key);
        this.mailer.broadcast({ type: "drop", id });
      }
    }
  }

  private deploy(netlist: Netlist, hosts: readonly Member[]): Deployment {
    const { faults } = this;
    const computers = hosts.map(({ computer }) => computer);
    const deployment = { id: this.mailer.nextId(), hosts, ...place(netlist, computers, this.direct) };
    this.netlists.set(netlist, deployment);
    for (const [i, host] of hosts.entries()) {
      // Each host, and each attempt after a recovery, loses different frames.
      const own = faults && { ...faults, seed: `${faults.seed} ${deployment.id} ${i}` };
      this.mailer.send(host, {
        type: "netlist",
        id: deployment.id,
        slice: deployment.slices[i],
        kernel: this.kernel,
        faults: own,
      });
    }
    return deployment;
  }
}
