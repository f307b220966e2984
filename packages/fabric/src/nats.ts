import { readFileSync } from "node:fs";
import { connect, credsAuthenticator, type NatsConnection, type NodeConnectionOptions } from "@nats-io/transport-node";
import { InputError } from "@systole/rns";
import { BrokerUnreachable, ClusterError, messageOf } from "./errors.ts";
import { describeAddress, type NatsAddress } from "./nats-address.ts";
import type { Transport } from "./transport.ts";

const CLOSE_TIMEOUT_MS = 500;

function readOption(path: string | undefined, flag: string): string | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path, "utf8");
  } catch (error) {
    throw new InputError(`Cannot read the file given to ${flag} (${messageOf(error)}); check its path.`);
  }
}

function clientOptions(address: NatsAddress, name: string, timeoutMs: number): NodeConnectionOptions {
  const credentials = readOption(address.credentialsFile, "--nats-creds");
  const files = Object.entries({
    ca: readOption(address.caFile, "--nats-ca"),
    cert: readOption(address.certFile, "--nats-cert"),
    key: readOption(address.keyFile, "--nats-key"),
  }).filter(([, contents]) => contents !== undefined);
  const requiresTls = files.length > 0 || address.servers.some((server) => server.startsWith("tls:"));
  return {
    name,
    servers: address.servers.map((server) => server.replace(/^\w+:\/\//, "")),
    ...(address.token ? { token: address.token } : {}),
    ...(address.user ? { user: address.user, pass: address.password } : {}),
    ...(credentials ? { authenticator: credsAuthenticator(Buffer.from(credentials)) } : {}),
    ...(requiresTls ? { tls: Object.fromEntries(files) } : {}),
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

class NatsTransport implements Transport {
  readonly name: string;
  disconnects = 0;
  private readonly connection: NatsConnection;
  private announcedPayload = 0;

  constructor(connection: NatsConnection, address: NatsAddress, listener: ConnectionListener | undefined) {
    this.connection = connection;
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
    if (!this.connection.isClosed()) this.connection.publish(subject, data);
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
    this.connection.reconnect().catch(() => {});
  }

  async close(): Promise<void> {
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
  const options = clientOptions(address, name, timeoutMs);
  try {
    return new NatsTransport(await connect(options), address, listener);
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
    throw new BrokerUnreachable(`${problem}; check the URL and that nats-server is running there.`);
  }
}
