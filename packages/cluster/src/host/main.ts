// The process that a run or a worker starts for each host. It is bundled on its own, to stay small.
import { connectNats, messageOf, type NatsAddress, type Transport } from "@systole/fabric";
import { followParent } from "../launch/lifeline.ts";
import { Host, type HostOptions } from "./host.ts";

/** A worker's hosts get no `run`, and serve one after another. */
export interface HostOrders extends Omit<HostOptions, "log"> {
  readonly address: NatsAddress;
  readonly id: string;
}

// Hundreds of hosts starting at once can keep each other from the processor for a long time.
const CONNECT_TIMEOUT_MS = 60_000;
// With a choice of servers, a silent one must not use up all of that time.
const EACH_SERVER_MS = 5000;
// The coordinator watches this host, and the pings of a thousand would keep a core busy.
const PING_MS = 120_000;

function dial(address: NatsAddress, name: string): Promise<Transport> {
  const patiently = (): Promise<Transport> => connectNats(address, name, CONNECT_TIMEOUT_MS, PING_MS);
  return address.servers.length > 1
    ? connectNats(address, name, EACH_SERVER_MS, PING_MS).catch(patiently)
    : patiently();
}

function giveUp(error: unknown): void {
  process.stderr.write(messageOf(error));
  process.exit(3);
}

function serve({ address, ...options }: HostOrders): void {
  dial(address, `systole ${options.name}`).then((transport) => {
    // What was refused may be the very way to the coordinator, which also reads this process's last words.
    transport.watch((event) => event.type === "refused" && giveUp(event.message));
    const host = new Host(transport, options);
    if (!options.run) process.on("SIGTERM", () => void host.close().then(() => process.exit(0)));
  }, giveUp);
}

// process.exit would wait for a name lookup that gets no answer, and nobody is left to read a status.
followParent(serve, () => process.kill(process.pid, "SIGKILL"));
