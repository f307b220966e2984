import type { Socket } from "node:net";
import type { NatsConnection } from "@nats-io/transport-node";
import { createRoom, type Outbox, type Room } from "./transport.ts";

/** What this file needs of the client's insides. Its version is pinned, and bundled. */
interface Protocol {
  readonly connected: boolean;
  readonly infoReceived: boolean;
  readonly transport: { readonly socket: Socket };
  flushPending(): void;
}

const RESOLVED = Promise.resolve();
const FIRST_BYTES = 1 << 14;
const MOST_BYTES = 1 << 18;

/**
 * Publishes frames past the client's own `publish`, which encodes the subject and copies each
 * payload into fresh memory; that cost more than a block's arithmetic. Frames are written in
 * place into one buffer, which goes to the client's socket when the running task ends. The
 * handshake, TLS and reconnecting are still the client's.
 */
export class NatsWriter {
  private readonly protocol: Protocol;
  private room = createRoom(0);
  private used = 0;
  private scheduled = false;

  constructor(connection: NatsConnection) {
    this.protocol = (connection as NatsConnection & { readonly protocol: Protocol }).protocol;
  }

  outbox(subject: string): Outbox {
    let [prefix, announced] = [Buffer.alloc(0), -1];
    return (length) => {
      if (length !== announced) [prefix, announced] = [Buffer.from(`PUB ${subject} ${length}\r\n`), length];
      return this.reserve(prefix, length);
    };
  }

  /** Call before any other publish, to keep the order. Without a connection, frames are lost. */
  flush(): void {
    const { protocol, used, room } = this;
    this.used = 0;
    if (used === 0 || !protocol.connected || !protocol.infoReceived) return;
    protocol.flushPending();
    const { socket } = protocol.transport;
    if (socket.writable) socket.write(room.bytes.subarray(0, used));
    // A socket that could not take it all at once still holds the buffer.
    if (socket.writableLength !== 0) this.room = createRoom(room.bytes.length);
  }

  private readonly endOfTurn = (): void => {
    this.scheduled = false;
    this.flush();
  };

  private reserve(prefix: Uint8Array, length: number): Room {
    const size = prefix.length + length + 2;
    if (this.used + size > this.room.bytes.length) {
      this.flush();
      // It grows only as far as it is filled, so a host with one link stays small.
      const grown = Math.max(size, Math.min(MOST_BYTES, Math.max(FIRST_BYTES, 2 * this.room.bytes.length)));
      if (grown > this.room.bytes.length) this.room = createRoom(grown);
    }
    const { room } = this;
    room.bytes.set(prefix, this.used);
    room.at = this.used + prefix.length;
    this.used += size;
    room.view.setUint16(this.used - 2, 0x0d0a);
    if (!this.scheduled) {
      this.scheduled = true;
      void RESOLVED.then(this.endOfTurn);
    }
    return room;
  }
}
