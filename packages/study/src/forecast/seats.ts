// Where a forecast puts the hosts. All replicas are taken to be alike, so only one is replayed.
import type { TransportName } from "@systole/fabric";

/** Computers like this one. Each runs a worker: a broker, and its hosts. */
export interface Site {
  readonly machines: number;
  /** A fraction stands for a CPU quota. */
  readonly cores: number;
  /** One way, between two computers. */
  readonly latencyUs: number;
  readonly bitsPerSecond: number;
}

/** How a run is played. */
export interface Arrangement {
  /** Of all replicas together. */
  readonly hosts: number;
  readonly replicas: number;
  readonly transport: TransportName;
  /** Cases in a batch, and the batches that each replica has in flight. */
  readonly lanes: number;
  readonly batches: number;
}

/** One replica's hosts, and their computers. */
export interface Seats extends Omit<Site, "machines"> {
  readonly hosts: number;
  readonly computers: number;
  /** The replicas on each of those computers, this one included. A mean, so it may be a fraction. */
  readonly sharers: number;
}

export function oneComputer(hosts: number, cores: number): Seats {
  return { hosts, cores, computers: 1, sharers: 1, latencyUs: 0, bitsPerSecond: Number.POSITIVE_INFINITY };
}

export function computerOf(host: number, { hosts, computers }: Pick<Seats, "hosts" | "computers">): number {
  return Math.floor((host * computers) / hosts);
}

/** The computers that have hosts. Threads cannot leave theirs. */
export function computersUsed({ machines }: Site, { hosts, transport }: Arrangement): number {
  return transport === "memory" ? 1 : Math.min(machines, hosts);
}

/** As the coordinator groups hosts: a replica lies within one computer, or else has whole ones. */
export function seatsOf(site: Site, arrangement: Arrangement): Seats {
  const { replicas, transport } = arrangement;
  const used = computersUsed(site, arrangement);
  const hosts = Math.max(1, Math.floor(arrangement.hosts / replicas));
  const computers = Math.max(1, Math.min(hosts, Math.floor(used / replicas)));
  // In memory, a replica's hosts take turns on its one thread.
  const cores = transport === "memory" ? Math.min(site.cores, replicas) : site.cores;
  return { ...site, cores, hosts, computers, sharers: Math.max(1, replicas / used) };
}
