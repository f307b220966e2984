// The in-memory broker, reached from another thread.
import { MEMORY_SEAT, type MemoryBroker } from "./memory.ts";
import { createRoom, type Outbox, type Transport } from "./transport.ts";

type Handler = (data: Uint8Array) => void;

/** A message; or with a boolean, the start or the end of a subscription. */
type Note = readonly [subject: string, data: Uint8Array | boolean];

/** What a `Worker` and a `MessagePort` have in common. */
export interface ThreadPort {
  postMessage(notes: readonly Note[]): void;
  on(event: "message", listener: (notes: readonly Note[]) => void): unknown;
}

/** Posts the notes of one task together when it ends. By then every room has been written. */
function batched(port: ThreadPort): (note: Note) => void {
  const notes: Note[] = [];
  return (note) => {
    if (notes.push(note) === 1) queueMicrotask(() => port.postMessage(notes.splice(0)));
  };
}

/** Serves the `PortConnection` at the other end of `port`. Returns the function that cuts it off. */
export function servePort(broker: MemoryBroker, port: ThreadPort): () => void {
  const connection = broker.connect();
  const post = batched(port);
  const subscriptions = new Map<string, () => void>();
  port.on("message", (notes) => {
    for (const [subject, data] of notes) {
      if (data === true)
        subscriptions.set(
          subject,
          connection.subscribe(subject, (message) => post([subject, message])),
        );
      else if (data !== false) connection.publish(subject, data);
      else {
        subscriptions.get(subject)?.();
        subscriptions.delete(subject);
      }
    }
  });
  return () => void connection.close();
}

export class PortConnection implements Transport {
  readonly name = MEMORY_SEAT.name;
  readonly maxPayload = MEMORY_SEAT.maxPayload;
  readonly server = MEMORY_SEAT.server;
  readonly complaint = undefined;
  readonly disconnects = 0;
  private readonly post: (note: Note) => void;
  private readonly handlers = new Map<string, Set<Handler>>();

  constructor(port: ThreadPort) {
    this.post = batched(port);
    port.on("message", (notes) => {
      for (const [subject, data] of notes)
        for (const handler of this.handlers.get(subject) ?? []) handler(data as Uint8Array);
    });
  }

  publish(subject: string, data: Uint8Array): void {
    this.post([subject, data]);
  }

  outbox(subject: string): Outbox {
    return (length) => {
      const room = createRoom(length);
      this.publish(subject, room.bytes);
      return room;
    };
  }

  subscribe(subject: string, handler: Handler): () => void {
    const handlers = this.handlers.get(subject) ?? new Set();
    if (handlers.size === 0) this.post([subject, true]);
    this.handlers.set(subject, handlers.add(handler));
    return () => {
      if (!handlers.delete(handler) || handlers.size > 0) return;
      this.handlers.delete(subject);
      this.post([subject, false]);
    };
  }

  watch(): () => void {
    return () => {};
  }

  async flush(): Promise<void> {}

  reconnect(): void {}

  async close(): Promise<void> {
    this.handlers.clear();
  }
}
