// The brokers of a replay: one on each computer, with a route from each to every other.
import type { Agenda } from "./agenda.ts";
import type { Computer, Thread } from "./computer.ts";
import { type Costs, type Frame, halfWake, take } from "./costs.ts";

export type Inbox = Thread & { readonly inbox: Frame[] };

export interface Network {
  readonly agenda: Agenda;
  readonly costs: Costs;
  readonly latencyUs: number;
  /** The hosts that read a link. */
  readers(link: number): readonly Inbox[];
}

// How much nats-server takes from a socket at once.
const BROKER_READ_BYTES = 1 << 16;

/** A broker's reader of one socket. It passes each frame on to the hosts here, and a host's also to the routes. */
class Reader implements Inbox {
  readonly computer: Computer;
  readonly inbox: Frame[] = [];
  awake = false;
  busyUs = 0;
  private readonly brokers: Brokers;
  private readonly ofRoute: boolean;

  constructor(brokers: Brokers, computer: Computer, ofRoute: boolean) {
    this.brokers = brokers;
    this.computer = computer;
    this.ofRoute = ofRoute;
  }

  hasWork(): boolean {
    return this.inbox.length > 0;
  }

  burst(pace: number): number {
    const { brokers, computer } = this;
    const { agenda, costs, readers } = brokers.network;
    const { wakeUs, frameUs, byteUs } = costs.broker;
    const bySocket = new Map<Inbox, Frame[]>();
    const read = take(this.inbox, BROKER_READ_BYTES);
    let us = halfWake(wakeUs, read.length, costs);
    for (const frame of read) {
      // A route carries a frame once, however many read it at the other end.
      const sockets = new Set<Inbox>();
      for (const host of readers(frame.link)) {
        if (host.computer === computer) sockets.add(host);
        else if (!this.ofRoute) sockets.add(brokers.route(computer, host.computer));
      }
      us += (1 + sockets.size) * (frameUs + frame.bytes * byteUs);
      for (const socket of sockets) if (!bySocket.get(socket)?.push(frame)) bySocket.set(socket, [frame]);
    }
    for (const [socket, frames] of bySocket) {
      us += halfWake(wakeUs, frames.length, costs);
      brokers.carry(frames, agenda.nowUs + us * pace, computer, socket);
    }
    return us * pace;
  }
}

export class Brokers {
  readonly network: Network;
  /** All their threads. */
  readonly threads: Inbox[] = [];
  private readonly routes = new Map<Computer, Map<Computer, Inbox>>();

  constructor(network: Network) {
    this.network = network;
  }

  /** The broker's end of a new host's connection. */
  connect(computer: Computer): Inbox {
    return this.add(new Reader(this, computer, false));
  }

  /** The far end of the one route between two brokers. */
  route(from: Computer, to: Computer): Inbox {
    const leaving = this.routes.get(from) ?? new Map<Computer, Inbox>();
    const route = leaving.get(to) ?? this.add(new Reader(this, to, true));
    this.routes.set(from, leaving.set(to, route));
    return route;
  }

  /** Delivers frames that are written to a socket at `atUs`. */
  carry(frames: readonly Frame[], atUs: number, from: Computer, to: Inbox): void {
    const { agenda, latencyUs } = this.network;
    const arrive = (): void => {
      for (const frame of frames) to.inbox.push(frame);
      to.computer.wake(to);
    };
    // Both ports carry the bytes at the same time, so the one with the longer queue decides.
    const crossedUs = (): number => {
      const bytes = frames.reduce((sum, frame) => sum + frame.bytes, 0);
      return Math.max(from.outbound.pass(atUs, bytes), to.computer.inbound.pass(atUs, bytes)) + latencyUs;
    };
    // In two moves, so that a sender that is done at that moment gives up its core first.
    agenda.at(atUs, () => agenda.at(from === to.computer ? atUs : crossedUs(), arrive));
  }

  private add(reader: Reader): Inbox {
    this.threads.push(reader);
    return reader;
  }
}
