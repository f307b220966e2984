import type { NatsConnection, NodeConnectionOptions } from "@nats-io/transport-node";
import { BrokerUnreachable, ClusterError, messageOf } from "./errors.ts";
import { describeAddress, type NatsAddress } from "./nats-address.ts";
import { dialNats } from "./nats-dial.ts";
import { securityOptions } from "./nats-security.ts";
import { NatsWriter } from "./nats-writer.ts";
import type { Outbox, Transport } from "./transport.ts";

const CLOSE_TIMEOUT_MS = 500;

function clientOptions(address: NatsAddress, name: string, timeoutMs: number): NodeConnectionOptions {
  return {
    name,
    servers: address.servers.map((server) => server.replace(/^\w+:\/\//, "")),
    ...securityOptions(address),
    timeout: timeoutMs,
    // The coordinator decides when the broker is gone for good, so the client never gives up.
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    ignoreAuthErrorAbort: true,
    pingInterval: 10_000,
    maxPingOut: 3,
  };
}

/** Hears of each lost connection (false), and of each that is made again (true). */
export type ConnectionListener = (connected: boolean) => void;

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
  private readonly connection: NatsConnection;
  private readonly detour: Detour;
  private readonly writer: NatsWriter;
  private announcedPayload = 0;

  constructor(connection: NatsConnection, address: NatsAddress, detour: Detour, listener?: ConnectionListener) {
    this.detour = detour;
    this.connection = connection;
    this.writer = new NatsWriter(connection);
    this.name = `the broker at ${describeAddress(address)}`;
    void this.watch(listener);
  }

  get maxPayload(): number {
    this.announcedPayload = this.connection.info?.max_payload ?? this.announcedPayload;
    return this.announcedPayload;
  }

  get clustered(): boolean {
    return this.connection.info?.cluster !== undefined;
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
    return () => subscription.unsubscribe();
  }

  reconnect(): void {
    this.detour.avoid = this.connection.getServer();
    this.connection.reconnect().catch(() => {});
  }

  async close(): Promise<void> {
    this.writer.flush();
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise((resolve) => {
      timer = setTimeout(resolve, CLOSE_TIMEOUT_MS);
    });
    await Promise.race([this.connection.flush().catch(() => {}), timeout]);
    clearTimeout(timer);
    await this.connection.close();
  }

  private async watch(listener: ConnectionListener | undefined): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type === "disconnect") this.disconnects++;
      if (type === "disconnect" || type === "reconnect") listener?.(type === "reconnect");
    }
  }
}

/** `name` is what the broker's monitoring calls this client. */
export async function connectNats(
  address: NatsAddress,
  name: string,
  timeoutMs = 5000,
  listener?: ConnectionListener,
): Promise<Transport> {
  const detour = new Detour();
  const options = { ...clientOptions(address, name, timeoutMs), reconnectToServer: detour.choose };
  try {
    return new NatsTransport(await dialNats(options), address, detour, listener);
  } catch (error) {
    const cause = messageOf(error).trim();
    const problem = `Cannot connect to the broker at ${describeAddress(address)} (${cause})`;
    const { code = "" } = error as NodeJS.ErrnoException;
    // A system error's text holds the server's name, which may itself contain "tls".
    const answered = !/^E(?!RR_|PROTO)[A-Z_]+$/.test(code) && !/timeout/i.test(cause);
    if (answered && /authori[sz]ation|authentication|credentials|nkeys/i.test(cause))
      throw new ClusterError(`${problem}; check the token, the user and password, or --nats-creds.`);
    if (answered && /certificate|tls|ssl|pem/i.test(cause))
      throw new ClusterError(`${problem}; check tls://, --nats-ca, --nats-cert and --nats-key.`);
    // In TLS 1.3 a server refuses a client's certificate after the handshake, which reaches us as silence.
    const certificate = options.tls && /timeout/i.test(cause) ? ", and whether it wants another --nats-cert" : "";
    throw new BrokerUnreachable(`${problem}; check the URL and that nats-server is running there${certificate}.`);
  }
}
