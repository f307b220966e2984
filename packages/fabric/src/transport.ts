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
  /** Returns the function that unsubscribes. */
  subscribe(subject: string, handler: (data: Uint8Array) => void): () => void;
  /** Drops the connection and dials again, to get away from a server that has frozen. */
  reconnect(): void;
  close(): Promise<void>;
}

export const TRANSPORTS = ["nats", "hybrid", "memory"] as const;
export type TransportName = (typeof TRANSPORTS)[number];
