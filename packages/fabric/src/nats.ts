import type { NatsConnection, NodeConnectionOptions } from "@nats-io/transport-node";
import { describeAddress, type NatsAddress } from "./nats-address.ts";
import { dialNats } from "./nats-dial.ts";
import type { MessageHandler } from "./nats-reader.ts";
import { connectionError, lastingRefusal, wordsOf } from "./nats-refusals.ts";
import { securityOptions } from "./nats-security.ts";
import { NatsWriter } from "./nats-writer.ts";
import type { BrokerEvent, Outbox, Transport } from "./transport.ts";

const CLOSE_TIMEOUT_MS = 500;

function clientOptions(address: NatsAddress, name: string, timeoutMs: number, pingMs: number): NodeConnectionOptions {
  return {
    name,
    servers: address.servers.map((server) => server.replace(/^\w+:\/\//, "")),
    ...securityOptions(address),
    timeout: timeoutMs,
    // The coordinator decides when the broker is gone for good, so the client never gives up.
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    ignoreAuthErrorAbort: true,
    ignoreClusterUpdates: address.own ?? false,
    pingInterval: pingMs,
    maxPingOut: 3,
  };
}

/** Left to itself, the client first dials the server that it has just given up on, and waits for it again. */
class Detour {
  avoid: string | undefined;

  readonly choose: NodeConnectionOptions["reconnectToServer"] = (servers) => {
    const { avoid } = this;
    this.avoid = undefined;
    return avoid === undefined ? null : (servers.find(({ listen }) => listen !== avoid) ?? null);
  };
}

class NatsTransport implements Transport {
  readonly name: string;
  disconnects = 0;
  complaint: string | undefined;
  private readonly listeners = new Set<(event: BrokerEvent) => void>();
  private readonly connection: NatsConnection;
  private readonly detour: Detour;
  private readonly writer: NatsWriter;
  private readonly handlers: Map<number, MessageHandler>;
  /** The client forgets this while it reconnects. */
  private announced = { max_payload: 0, server_id: "" };

  constructor(connection: NatsConnection, name: string, detour: Detour, handlers: Map<number, MessageHandler>) {
    this.handlers = handlers;
    this.detour = detour;
    this.connection = connection;
    this.writer = new NatsWriter(connection);
    this.name = name;
    this.announced = connection.info ?? this.announced;
    void this.follow();
  }

  get maxPayload(): number {
    return (this.connection.info ?? this.announced).max_payload;
  }

  get server(): string {
    return (this.connection.info ?? this.announced).server_id;
  }

  publish(subject: string, data: Uint8Array): void {
    this.writer.flush();
    if (!this.connection.isClosed()) this.connection.publish(subject, data);
  }

  outbox(subject: string): Outbox {
    return this.writer.outbox(subject);
  }

  subscribe(subject: string, handler: (data: Uint8Array) => void): () => void {
    if (this.connection.isClosed()) return () => {};
    const subscription = this.connection.subscribe(subject, {
      callback: (error, message) => {
        if (!error) handler(message.data);
      },
    });
    this.handlers.set(subscription.getID(), handler);
    return () => {
      this.handlers.delete(subscription.getID());
      subscription.unsubscribe();
    };
  }

  watch(listener: (event: BrokerEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  async flush(): Promise<void> {
    this.writer.flush();
    await this.connection.flush().catch(() => {});
    // An -ERR that came before the answer is still on its way to the listeners.
    await new Promise(setImmediate);
  }

  reconnect(): void {
    this.detour.avoid = this.connection.getServer();
    this.connection.reconnect().catch(() => {});
  }

  async close(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise((resolve) => {
      timer = setTimeout(resolve, CLOSE_TIMEOUT_MS);
    });
    await Promise.race([this.flush(), timeout]);
    clearTimeout(timer);
    await this.connection.close();
  }

  private tell(event: BrokerEvent): void {
    for (const listener of [...this.listeners]) listener(event);
  }

  private async follow(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === "disconnect") {
        this.disconnects++;
        this.tell({ type: "lost" });
      } else if (status.type === "reconnect") {
        this.complaint = undefined;
        this.announced = this.connection.info ?? this.announced;
        this.tell({ type: "back" });
      } else if (status.type === "error") {
        this.complaint = wordsOf(status.error);
        const message = lastingRefusal(this.name, this.complaint);
        if (message) this.tell({ type: "refused", message });
      } else if (status.type === "ldm") this.leaveLameDuck(status.server);
    }
  }

  /** The server would drop its clients one by one, at a recovery each. Leaving together costs one. */
  private leaveLameDuck(server: string): void {
    const elsewhere = this.connection.getServers().length > 1;
    const next = elsewhere ? "moving to another" : "no other is known";
    this.tell({ type: "retiring", message: `The server at ${server} is shutting down (lame duck mode); ${next}.` });
    if (elsewhere) this.reconnect();
  }
}

/** `name` is what the broker's monitoring calls this client. Three unanswered pings end a connection. */
export async function connectNats(
  address: NatsAddress,
  name: string,
  timeoutMs = 5000,
  pingMs = 10_000,
): Promise<Transport> {
  const detour = new Detour();
  const handlers = new Map<number, MessageHandler>();
  const broker = `the broker at ${describeAddress(address)}`;
  const options = { ...clientOptions(address, name, timeoutMs, pingMs), reconnectToServer: detour.choose, handlers };
  try {
    return new NatsTransport(await dialNats(options), broker, detour, handlers);
  } catch (error) {
    throw connectionError(broker, error, Boolean(options.tls));
  }
}
