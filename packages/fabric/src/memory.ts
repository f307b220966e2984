import { createRoom, type Outbox, type Transport } from "./transport.ts";

type Handler = (data: Uint8Array) => void;

export const MEMORY_SEAT = { name: "the in-memory broker", server: "memory", maxPayload: 1 << 26 };

/** What the broker delivers in place of a message: nothing, copies of it, or something else. */
export type Meddler = (subject: string, data: Uint8Array) => readonly Uint8Array[];

/** A broker inside the process. Like a real one, it never delivers during `publish`. */
export class MemoryBroker {
  meddle: Meddler | undefined;
  private readonly maxPayload: number;
  private readonly handlers = new Map<string, Set<Handler>>();
  private queue: [subject: string, data: Uint8Array][] = [];

  constructor(maxPayload = MEMORY_SEAT.maxPayload) {
    this.maxPayload = maxPayload;
  }

  connect(): MemoryConnection {
    return new MemoryConnection(this, this.maxPayload);
  }

  publish(subject: string, data: Uint8Array): void {
    if (data.length > this.maxPayload) throw new RangeError(`${data.length} bytes exceed max_payload`);
    if (this.queue.push([subject, data]) === 1) setImmediate(() => this.deliver());
  }

  subscribe(subject: string, handler: Handler): () => void {
    const handlers = this.handlers.get(subject) ?? new Set();
    this.handlers.set(subject, handlers.add(handler));
    return () => {
      if (handlers.delete(handler) && handlers.size === 0) this.handlers.delete(subject);
    };
  }

  private deliver(): void {
    const { queue } = this;
    this.queue = [];
    for (const [subject, sent] of queue) {
      for (const data of this.meddle?.(subject, sent) ?? [sent]) {
        for (const handler of this.handlers.get(subject) ?? []) handler(data);
      }
    }
  }
}

export class MemoryConnection implements Transport {
  readonly name = MEMORY_SEAT.name;
  readonly maxPayload: number;
  readonly server: string = MEMORY_SEAT.server;
  readonly complaint = undefined;
  disconnects = 0;
  private online = true;
  private readonly broker: MemoryBroker;
  private readonly subscriptions = new Set<() => void>();

  constructor(broker: MemoryBroker, maxPayload: number) {
    this.broker = broker;
    this.maxPayload = maxPayload;
  }

  /** While offline, messages in both directions are lost, as on a dropped connection. */
  setOnline(online: boolean): void {
    if (this.online && !online) this.disconnects++;
    this.online = online;
  }

  publish(subject: string, data: Uint8Array): void {
    if (this.online) this.broker.publish(subject, data);
  }

  outbox(subject: string): Outbox {
    return (length) => {
      const room = createRoom(length);
      this.publish(subject, room.bytes);
      return room;
    };
  }

  subscribe(subject: string, handler: Handler): () => void {
    const unsubscribe = this.broker.subscribe(subject, (data) => {
      if (this.online) handler(data);
    });
    this.subscriptions.add(unsubscribe);
    return () => {
      this.subscriptions.delete(unsubscribe);
      unsubscribe();
    };
  }

  /** This broker refuses nothing, and never retires. */
  watch(): () => void {
    return () => {};
  }

  async flush(): Promise<void> {}

  /** There is no other server to move to. */
  reconnect(): void {}

  async close(): Promise<void> {
    this.online = false;
    for (const unsubscribe of this.subscriptions) unsubscribe();
  }
}
