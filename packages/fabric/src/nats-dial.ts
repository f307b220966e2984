import { once } from "node:events";
import { createConnection, type Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { NatsConnection, NodeConnectionOptions, ServerInfo } from "@nats-io/transport-node";
import { NatsConnectionImpl, ProtocolHandler, setTransportFactory } from "@nats-io/transport-node";
import { NodeTransport, nodeResolveHost } from "@nats-io/transport-node/lib/node_transport.js";
import { type MessageHandler, NatsReader } from "./nats-reader.ts";

const READ_BYTES = 1 << 18;
// A wrong guess only costs another try.
const GREETING_MS = 500;

type Server = Parameters<NodeTransport["connect"]>[0];

/** The client calls none of these: they get their messages straight from the socket. */
export type DialOptions = NodeConnectionOptions & { readonly handlers: ReadonlyMap<number, MessageHandler> };

/** The server took the connection, and said nothing. */
export class NoGreeting extends Error {
  override readonly message = "the server sent no greeting";
}

class SystoleTransport extends NodeTransport {
  private greetingMs: number | undefined;
  private reader: NatsReader | undefined;
  private isTlsOptional = false;

  /** A server with `handshake_first` is silent until TLS begins, and any other greets in the clear. */
  override async connect(server: Server, options: NodeConnectionOptions): Promise<void> {
    const attempt = (handshakeFirst: boolean, greetingMs?: number): Promise<void> => {
      this.greetingMs = greetingMs;
      return super.connect(server, { ...options, tls: { ...options.tls, handshakeFirst } });
    };
    if (!options.tls) return this.connectUnasked(server, options);
    try {
      return await attempt(false, GREETING_MS);
    } catch (error) {
      if (!(error instanceof NoGreeting) || this.done) throw error;
    }
    try {
      return await attempt(true);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SSL_WRONG_VERSION_NUMBER" || this.done) throw error;
    }
    return attempt(false);
  }

  /** The client takes TLS wherever it is offered. If that fails, nats:// has asked for no more than a plain connection. */
  private async connectUnasked(server: Server, options: NodeConnectionOptions): Promise<void> {
    try {
      await super.connect(server, options);
    } catch (error) {
      if (!this.isTlsOptional || this.done) throw error;
      await super.connect(server, { ...options, tls: null });
    }
  }

  /**
   * Reads into one buffer. Node would allocate one for each read, and at hundreds of MB/s those
   * set off a full garbage collection several times a second. TLS does its own reading.
   */
  override async dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    const buffer = new Uint8Array(READ_BYTES);
    const callback = (length: number): boolean => {
      if (this.reader) this.reader.read(buffer, length);
      else socket.emit("data", buffer.slice(0, length));
      return true;
    };
    const socket = createConnection({ host: hostname, port, noDelay: true, onread: { buffer, callback } });
    this.yields = [];
    await once(socket, "connect");
    return socket;
  }

  override setupHandlers(): void {
    super.setupHandlers();
    const reader = new NatsReader((this.options as DialOptions).handlers, (bytes) => {
      this.yields.push(bytes);
      this.signal.resolve();
    });
    this.reader = reader;
    this.socket.removeAllListeners("data").on("data", (chunk: Buffer) => reader.read(chunk, chunk.length));
  }

  /** The client's own way loads node:tls. */
  override isEncrypted(): boolean {
    return "encrypted" in this.socket;
  }

  override async tlsFirst(server: { hostname: string; port: number }): Promise<TLSSocket> {
    this.socket = await this.dial(server);
    return this.startTLS();
  }

  override peekInfo(): Promise<ServerInfo> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<ServerInfo>((resolve, reject) => {
      if (this.greetingMs) timer = setTimeout(() => reject(new NoGreeting()), this.greetingMs);
      const greeted = (info: ServerInfo): void => {
        this.isTlsOptional = info.tls_available === true && !info.tls_required;
        resolve(info);
      };
      super.peekInfo().then(greeted, (error) => reject(error ?? new NoGreeting()));
    }).finally(() => clearTimeout(timer));
  }
}

let adapted = false;

/** The client sits out its timeout after any -ERR in the handshake that is not about credentials. */
function adaptClient(): void {
  const { handleError } = ProtocolHandler.prototype;
  ProtocolHandler.prototype.handleError = function (this: ProtocolHandler, error: Error): void {
    this.connectError?.(error);
    handleError.call(this, error);
  };
  adapted = true;
}

/** The client's own `connect`, except that a message's bytes last only as long as its callback. */
export function dialNats(options: DialOptions): Promise<NatsConnection> {
  if (!adapted) adaptClient();
  setTransportFactory({ factory: () => new SystoleTransport(), dnsResolveFn: nodeResolveHost });
  return NatsConnectionImpl.connect(options);
}
