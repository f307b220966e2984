import type { HostCounters } from "../data-messages.ts";
import type { BrokerCounters } from "../launch/broker.ts";
import type { Processors } from "../launch/processors.ts";
import type { Roster } from "./roster.ts";

export interface HostStatistics {
  readonly id: string;
  readonly name: string;
  readonly computer: string;
  readonly processors?: Processors | undefined;
  readonly pid: number | null;
  readonly alive: boolean;
  /** How far its clock may be from the coordinator's after correction; 0 for a host that the run started. */
  readonly clockErrorMs: number;
  /** As of its last answer to a probe. */
  readonly counters: HostCounters;
}

export interface Recovery {
  readonly cause: string;
}

/** Totals since the cluster opened. A run takes the difference of two. */
export interface ClusterStatistics {
  readonly hosts: readonly HostStatistics[];
  /** Published by the coordinator. */
  readonly controlMessages: number;
  readonly recoveries: readonly Recovery[];
  /** Only from `Cluster.measure`, and only for a broker whose monitoring port is known. */
  readonly broker: BrokerCounters | null;
}

export function hostStatistics({ members, former }: Roster): HostStatistics[] {
  return [...members, ...former].flatMap((member, i) => {
    const { id, name, computer, processors, launched, status, roundTripMs } = member;
    const host = { id, name, computer, processors, pid: launched?.pid ?? null, alive: i < members.length };
    return status ? [{ ...host, clockErrorMs: roundTripMs / 2, counters: status.counters }] : [];
  });
}
