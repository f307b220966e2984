// The process that a local cluster starts for each host. It is bundled on its own, to stay small.
import { connectNats, messageOf, type NatsAddress } from "@systole/fabric";
import { followParent } from "../launch/lifeline.ts";
import { Host } from "./host.ts";

export interface HostOrders {
  readonly address: NatsAddress;
  readonly id: string;
  readonly name: string;
  readonly run: string;
}

// Hundreds of hosts starting at once can keep each other from the processor for a long time.
const CONNECT_TIMEOUT_MS = 60_000;

followParent<HostOrders>(
  ({ address, ...options }) => {
    connectNats(address, `systole ${options.name}`, CONNECT_TIMEOUT_MS).then(
      (transport) => new Host(transport, options),
      (error) => {
        process.stderr.write(messageOf(error));
        process.exit(3);
      },
    );
  },
  () => process.exit(0),
);
