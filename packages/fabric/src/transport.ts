/** Where to write a message: from index `at` of a buffer that may hold others. */
export interface Room {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  at: number;
}

export function createRoom(length: number): Room {
  const { buffer, byteOffset } = Buffer.allocUnsafe(length);
  return { bytes: new Uint8Array(buffer, byteOffset, length), view: new DataView(buffer, byteOffset, length), at: 0 };
}

/** Publishes a message of that length, which the caller writes into the room before it does anything else. */
export type Outbox = (length: number) => Room;

/** Publish and subscribe with core NATS's promises: at most once, and in order from one sender. */
export interface Transport {
  /** The broker, as messages name it. Never holds a secret. */
  readonly name: string;
  readonly maxPayload: number;
  /** Several servers, between which neither order nor a new subscription is instant. */
  readonly clustered: boolean;
  /** Counts lost connections. Messages may have gone missing each time it grows. */
  readonly disconnects: number;
  /** `data` must stay unchanged afterwards. */
  publish(subject: string, data: Uint8Array): void;
  /** A cheaper way to publish often on one subject. */
  outbox(subject: string): Outbox;
  /** `data` may be overwritten once the handler returns. Returns the function that unsubscribes. */
  subscribe(subject: string, handler: (data: Uint8Array) => void): () => void;
  /** Drops the connection and dials again, to get away from a server that has frozen. */
  reconnect(): void;
  close(): Promise<void>;
}

export const TRANSPORTS = ["nats", "hybrid", "memory"] as const;
export type TransportName = (typeof TRANSPORTS)[number];
