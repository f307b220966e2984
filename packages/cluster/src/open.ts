import { connectNats, MemoryBroker, type NatsAddress, type Transport } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { Cluster } from "./coordinator/cluster.ts";
import type { ClusterOptions } from "./coordinator/cluster-options.ts";
import { EmbeddedBroker } from "./launch/broker.ts";
import { memoryLauncher, processLauncher } from "./launch/launcher.ts";

export interface OpenOptions extends ClusterOptions {
  /** Left out, the cluster starts a broker of its own. */
  readonly nats?: NatsAddress | undefined;
  /** Ends the wait for a broker that does not answer. */
  readonly signal?: AbortSignal | undefined;
}

function dial(address: NatsAddress, signal: AbortSignal | undefined): Promise<Transport> {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", giveUp);
    connectNats(address, "systole coordinator")
      .then((transport) => (signal?.aborted ? transport.close() : resolve(transport)))
      .catch(reject)
      .finally(() => signal?.removeEventListener("abort", giveUp));
  });
}

/** Connects to a broker, starting one if need be. Hosts follow when there is a machine to play. */
export async function openCluster(options: OpenOptions): Promise<Cluster> {
  const rtl = options.own?.rtl && { digest: options.own.rtl.digest, key: options.own.rtl.key };
  if (options.transport === "memory") {
    if (options.nats || options.attach) {
      throw new InputError(
        "--transport memory uses no broker; leave out --nats and --attach, or choose nats or hybrid.",
      );
    }
    const broker = new MemoryBroker();
    return new Cluster({ transport: broker.connect(), launcher: memoryLauncher(broker, rtl) }, options);
  }
  if (options.attach && !options.nats)
    throw new InputError("--attach needs the broker that the hosts are on; add --nats URL.");
  const broker = options.nats ? undefined : await EmbeddedBroker.start(options.notify);
  const address = options.nats ?? (broker as EmbeddedBroker).address;
  try {
    const transport = await dial(address, options.signal);
    return new Cluster(
      { transport, broker, launcher: options.attach ? undefined : processLauncher(address, !broker, rtl) },
      options,
    );
  } catch (error) {
    await broker?.close();
    throw error;
  }
}
