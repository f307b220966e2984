import { once } from "node:events";
import { createConnection, type Socket } from "node:net";
import type { NatsConnection, NodeConnectionOptions } from "@nats-io/transport-node";
import { NatsConnectionImpl, setTransportFactory } from "@nats-io/transport-node";
import { NodeTransport, nodeResolveHost } from "@nats-io/transport-node/lib/node_transport.js";

const READ_BYTES = 1 << 18;

/**
 * Reads into one buffer. Node would allocate one for each read, and at hundreds of MB/s those
 * set off a full garbage collection several times a second. The client has parsed a read before
 * the next one comes, and copies what is left of a split message. TLS does its own reading.
 */
class ReusingTransport extends NodeTransport {
  override async dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    const buffer = new Uint8Array(READ_BYTES);
    const callback = (length: number): boolean => {
      // Until it is connected, the client keeps what it reads.
      socket.emit("data", this.connected ? buffer.subarray(0, length) : buffer.slice(0, length));
      return true;
    };
    const socket = createConnection({ host: hostname, port, noDelay: true, onread: { buffer, callback } });
    await once(socket, "connect");
    return socket;
  }
}

/** The client's own `connect`, except that a message's bytes last only as long as its callback. */
export function dialNats(options: NodeConnectionOptions): Promise<NatsConnection> {
  setTransportFactory({ factory: () => new ReusingTransport(), dnsResolveFn: nodeResolveHost });
  return NatsConnectionImpl.connect(options);
}
