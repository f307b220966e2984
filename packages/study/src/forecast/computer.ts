import type { Agenda } from "./agenda.ts";
import type { Seats } from "./seats.ts";

/** A thread that works in bursts: a host's event loop, or the broker's reader of one connection. */
export interface Thread {
  readonly computer: Computer;
  /** It has a core, or waits for one. */
  awake: boolean;
  busyUs: number;
  hasWork(): boolean;
  /** Does what is there now, at `pace` times the usual cost. Returns how long that takes. */
  burst(pace: number): number;
}

/** One direction of a network port. */
export class Port {
  busyUs = 0;
  private freeUs = 0;
  private readonly usPerByte: number;

  constructor(bitsPerSecond: number) {
    this.usPerByte = 8e6 / bitsPerSecond;
  }

  /** When the last of these bytes has passed, if the first comes at `atUs`. */
  pass(atUs: number, bytes: number): number {
    this.busyUs += bytes * this.usPerByte;
    this.freeUs = Math.max(this.freeUs, atUs) + bytes * this.usPerByte;
    return this.freeUs;
  }
}

/** One replica's share of a simulated computer. Its threads take the cores in turn. */
export class Computer {
  /** How many threads can run at once. On part of a core, they run more slowly. */
  readonly places: number;
  readonly inbound: Port;
  readonly outbound: Port;
  busyUs = 0;
  private readonly agenda: Agenda;
  private readonly seats: Seats;
  private readonly crowding: number;
  private readonly queue: Thread[] = [];
  private running = 0;

  /** `crowding` is how much slower a core is while all the others are busy. */
  constructor(agenda: Agenda, seats: Seats, crowding: number) {
    this.agenda = agenda;
    this.seats = seats;
    this.places = Math.ceil(seats.cores / seats.sharers);
    this.crowding = crowding;
    this.inbound = new Port(seats.bitsPerSecond);
    this.outbound = new Port(seats.bitsPerSecond);
  }

  wake(thread: Thread): void {
    if (thread.awake) return;
    thread.awake = true;
    this.queue.push(thread);
    this.dispatch();
  }

  /** The other replicas here are taken to be as busy as this one. */
  private pace(running: number): number {
    const { cores, sharers } = this.seats;
    const wanted = running * sharers;
    // Under a quota, each slice of time starts on caches that others have used.
    const othersBusy = cores > 1 ? Math.min(1, (wanted - 1) / (cores - 1)) : Number(cores < 1);
    return (1 + (this.crowding - 1) * othersBusy) * Math.max(1, wanted / cores);
  }

  private dispatch(): void {
    while (this.running < this.places && this.queue.length > 0) {
      const thread = this.queue.shift() as Thread;
      const us = thread.burst(this.pace(++this.running));
      thread.busyUs += us;
      this.busyUs += us;
      this.agenda.at(this.agenda.nowUs + us, () => {
        this.running--;
        thread.awake = thread.hasWork();
        if (thread.awake) this.queue.push(thread);
        this.dispatch();
      });
    }
  }
}
