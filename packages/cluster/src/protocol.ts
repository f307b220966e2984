// The control plane's messages: finding hosts, watching them and letting them go.

import type { DataCommand, DataReport, HostCounters, LinkMark, Order } from "./data-messages.ts";
import type { Processors } from "./launch/processors.ts";
import type { BlockFault } from "./own-block/block-rtl.ts";

/** Changes with the frames, the messages here and in data-messages.ts, or the meaning of any operation in a netlist. */
export const PROTOCOL_VERSION = 3;

/** Every subject of a run holds its random id, so runs on one broker never mix. */
export const subjects = {
  /** JSON `Call`: every host answers with a `Hello`. */
  discover: "systole.discover",
  /** JSON `Call`: the host joins the run if it is free, and answers either way. */
  claim: (host: string): string => `systole.claim.${host}`,
  /** JSON `Call`: every worker answers with a `WorkerHello`. */
  workers: "systole.workers",
  hello: (run: string): string => `systole.${run}.hello`,
  coordinator: (run: string): string => `systole.${run}.coordinator`,
  /** Only the coordinator listens, to hear that the broker is there. */
  echo: (run: string): string => `systole.${run}.echo`,
  allHosts: (run: string): string => `systole.${run}.hosts`,
  host: (run: string, host: string): string => `systole.${run}.host.${host}`,
  link: (run: string, netlist: number, link: string): string => `systole.${run}.link.${netlist}.${link}`,
};

/** Ids come from the network and go into subjects. */
export function isId(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{8,32}$/.test(value);
}

// These two keep their fields in every protocol version, so that a mismatch can be named.
export interface Call {
  readonly protocol: number;
  readonly run: string;
}

/** The server that a client is connected to. */
export interface Seat {
  readonly server: string;
  readonly maxPayload: number;
}

export interface Hello extends Seat {
  readonly protocol: number;
  readonly id: string;
  readonly name: string;
  /** Hosts that give the same name share a computer. */
  readonly computer: string;
  readonly processors?: Processors | undefined;
  /** The digest of the Verilog block that it was started with. */
  readonly rtl?: string | undefined;
  /** The run that the host belongs to; null while it is free. */
  readonly run: string | null;
}

export interface WorkerHello {
  readonly protocol: number;
  readonly id: string;
  readonly name: string;
  /** Its own broker, and where that takes routes. */
  readonly server: string;
  readonly routePort: number;
  readonly hosts: number;
}

export interface StatusProbe {
  readonly type: "probe";
  readonly number: number;
  readonly leaseMs: number;
  readonly listLinks: boolean;
  /** Asks for an empty message on every link that the host writes: a reader has yet to hear one. */
  readonly pingLinks: boolean;
}

/** Asks for the right answers to cases that other hosts computed. What those found is never sent. */
export interface CheckCommand {
  readonly type: "check";
  readonly id: number;
  readonly order: Order;
}

export interface CheckReport {
  readonly type: "checked";
  readonly id: number;
  /** Left out if the host could not work them out. */
  readonly answers?: Uint8Array | undefined;
}

/** A reset does nothing but start its epoch. */
export type Command = DataCommand | StatusProbe | CheckCommand | { readonly type: "release" | "reset" };

/** Each replica has an epoch of its own. A host that gets work of a later one forgets all of the earlier. */
export type Stamped<Message> = Message & { readonly epoch: number };

/** What the coordinator knows of the run's servers. Every command carries it. */
export interface BrokerTerms {
  /** The smallest among them. */
  readonly maxPayload: number;
  /** There are several, so a subscription takes time to reach the writer's. */
  readonly spread: boolean;
}

export interface Status extends Seat {
  readonly type: "status";
  readonly probe: number;
  readonly nowMs: number;
  /** Grows with every command and frame that the host acts on. */
  readonly progress: number;
  readonly busy: boolean;
  readonly steps: readonly (readonly [batch: number, step: number])[];
  readonly counters: HostCounters;
  /** The checks that it has taken and not yet answered. */
  readonly checks: readonly number[];
  /** On request: the frames waited for, and the last sent on each link. */
  readonly awaited: readonly LinkMark[];
  readonly sent: readonly LinkMark[];
  /** The subject of a link that the host reads, and that is not yet known to be live. */
  readonly unheard?: string | undefined;
}

export type Report =
  | DataReport
  | Status
  | CheckReport
  | { readonly type: "failed"; readonly message: string; readonly badInput: boolean }
  | { readonly type: "blockFault"; readonly batch: number; readonly fault: BlockFault }
  | { readonly type: "leaving" };

export type SignedReport = Stamped<Report> & { readonly host: string };
