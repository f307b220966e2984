import { totalmem } from "node:os";
import { ClusterError, frameHeaderBytes } from "@systole/fabric";
import { MAX_ARENA_BYTES, planeBytes } from "@systole/kernel";
import type { Footprint } from "@systole/model";
import { linkWords, type Machine, type Netlist } from "@systole/model";
import { InputError } from "@systole/rns";
import { blocksOf, type ClusterShape, checkShape, planShape } from "./shape.ts";

// Measured costs, rounded up: a lean host process; a host's share inside one process; and one
// link's objects in the coordinator and in the hosts' batches.
const PROCESS_BYTES = 14e6;
const IN_PROCESS_HOST_BYTES = 0.5e6;
const LINK_BYTES = 12e3;
// A replica's threads, without its own copy of the links.
const REPLICA_BYTES = 80e6;
// Past this the netlist outgrows a JavaScript heap, whatever the machine has.
const MAX_LINKS = 150_000;
// A frame counts its stamps in 16 bits.
const MAX_STAMPS = 0xffff;

let memoryBytes: number | undefined;

/** Four fifths of the machine's or the container's memory. */
export function usableBytes(): number {
  // Asking reads several files, and every batch asks.
  memoryBytes ??= Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return 0.8 * memoryBytes;
}

const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;
const count = (n: number): string => Math.round(n).toLocaleString("en-US");

/** Refuses more host processes than this computer can hold. */
export function checkHostsFit(hosts: number): void {
  const most = Math.floor(usableBytes() / PROCESS_BYTES);
  if (hosts > most)
    throw new InputError(`This computer has the memory for ${count(most)} hosts; use at most --hosts ${most}.`);
}

/** How many replicas of the machine this computer can hold. Attached hosts bring memory of their own. */
export function replicasFitting({ linkCount }: Machine, { attach }: ClusterShape, limitBytes = usableBytes()): number {
  if (attach) return Number.POSITIVE_INFINITY;
  return Math.max(1, Math.floor(limitBytes / (REPLICA_BYTES + linkCount * LINK_BYTES)));
}

/** Refuses a machine that cannot fit, before anything is built or started. */
export function checkFits(machine: Machine, shape: ClusterShape, limitBytes = usableBytes()): void {
  const linkBytes = machine.linkCount * LINK_BYTES;
  if (machine.linkCount > MAX_LINKS || linkBytes > limitBytes) {
    const smaller = machine.fewerLinks ?? "fewer --bits";
    throw new InputError(
      `This machine has about ${count(machine.linkCount)} links, which need about ${gigabytes(linkBytes)}, and at most ` +
        `${count(Math.min(MAX_LINKS, limitBytes / LINK_BYTES))} fit; use ${smaller}.`,
    );
  }
  checkShape(shape);
  const planned = planShape(blocksOf(machine), shape);
  const most = replicasFitting(machine, shape, limitBytes);
  if (planned.replicas > most) {
    throw new InputError(
      `This computer can spare ${gigabytes(limitBytes)}, which is too little for ${count(planned.replicas)} replicas of ` +
        `this machine; use at most --replicas ${most}.`,
    );
  }
  const hosts = shape.attach ? 0 : planned.hosts;
  // A host in a thread of its own takes as much as a process.
  const inProcess = shape.transport === "memory" && planned.replicas === 1;
  const neededBytes = linkBytes + hosts * (inProcess ? IN_PROCESS_HOST_BYTES : PROCESS_BYTES);
  if (neededBytes > limitBytes) {
    const fitting = Math.max(
      1,
      Math.floor((limitBytes - linkBytes) / (inProcess ? IN_PROCESS_HOST_BYTES : PROCESS_BYTES)),
    );
    throw new InputError(
      `${count(hosts)} ${inProcess ? "hosts" : "host processes"} need about ${gigabytes(neededBytes)}, but this computer can spare ` +
        `${gigabytes(limitBytes)}; use --hosts auto, or at most --hosts ${fitting}.`,
    );
  }
}

/** The most lanes whose frames fit `maxPayload`, and whose state fits a share of a host's memory. */
export function laneLimit(
  netlist: Netlist,
  { registers, slots, steps, inFlight = 1, romWords = 0 }: Footprint,
  maxPayload: number,
): number {
  const { wordBytes, links, components } = netlist;
  if (slots * inFlight > MAX_STAMPS) {
    throw new InputError(
      `A step reduces ${slots} values, so at most ${Math.floor(MAX_STAMPS / slots)} operations fit in flight; lower --in-flight.`,
    );
  }
  const words = slots * links.reduce((most, link) => Math.max(most, link.wire ? linkWords(link) : 0), 1);
  const vectors = Math.floor((maxPayload - frameHeaderBytes(slots * inFlight)) / words / 16);
  if (vectors < 1) {
    const needed = frameHeaderBytes(slots * inFlight) + words * planeBytes(1, wordBytes);
    throw new ClusterError(
      `One lane needs frames of ${needed} bytes, but the broker's max_payload is ${maxPayload}; raise it.`,
    );
  }
  const held = components.reduce((sum, { channels }) => sum + channels.length * (registers + 1 + 4 * slots), 0);
  const laneBytes = held * wordBytes + steps + 8 * romWords;
  // Several batches are in flight, and each one's state also crosses the broker in one burst.
  return Math.max(1, Math.min((vectors * 16) / wordBytes, Math.floor(MAX_ARENA_BYTES / 64 / laneBytes)));
}
