import { setTimeout as sleep } from "node:timers/promises";
import { connectNats, Messenger, type NatsAddress } from "@systole/fabric";
import { newId } from "../host/host.ts";
import { PROTOCOL_VERSION, subjects } from "../protocol.ts";

const CALL_INTERVAL_MS = 250;
const PATIENCE_MS = 60_000;

/** Counts the hosts on a broker, claiming none, until there are `wanted` or no more come. */
export async function countHosts(address: NatsAddress, wanted: number): Promise<number> {
  const transport = await connectNats(address, "systole up", PATIENCE_MS);
  const messenger = new Messenger(transport);
  const call = { protocol: PROTOCOL_VERSION, run: newId() };
  const hosts = new Set<unknown>();
  messenger.listenJson(subjects.hello(call.run), ({ id }) => hosts.add(id));
  for (let waitedMs = 0; hosts.size < wanted && waitedMs < PATIENCE_MS; ) {
    const before = hosts.size;
    messenger.sendJson(subjects.discover, call);
    await sleep(CALL_INTERVAL_MS);
    waitedMs = hosts.size > before ? 0 : waitedMs + CALL_INTERVAL_MS;
  }
  await transport.close();
  return hosts.size;
}
