import { setTimeout as sleep } from "node:timers/promises";
import {
  BrokerUnreachable,
  ClusterError,
  connectNats,
  describeAddress,
  type NatsAddress,
  type Transport,
} from "@systole/fabric";
import type { KernelChoice } from "../data-messages.ts";
import { processorsHere } from "../launch/processors.ts";
import { prepareKernel } from "../native/prepare.ts";
import type { BlockRtl } from "../own-block/block-rtl.ts";
import { PROTOCOL_VERSION, subjects } from "../protocol.ts";
import { HealthFile } from "./health-file.ts";
import { Host, newId } from "./host.ts";

export interface HostService {
  readonly address: NatsAddress;
  readonly name: string;
  readonly computer?: string | undefined;
  readonly kernel?: KernelChoice | undefined;
  readonly rtl?: BlockRtl | undefined;
  /** Written every second while the host is connected. */
  readonly healthFile: string | undefined;
  readonly log: Record<"info" | "warn", (fields: object, message: string) => void>;
  readonly stop: AbortSignal;
}

const DIAL_TIMEOUT_MS = 5000;
const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 2000;

async function dial({ address, name, log, stop }: HostService): Promise<Transport> {
  let complaint = "";
  for (let retryMs = FIRST_RETRY_MS; ; retryMs = Math.min(2 * retryMs, LAST_RETRY_MS)) {
    try {
      return await connectNats(address, `systole ${name}`, DIAL_TIMEOUT_MS);
    } catch (error) {
      if (!(error instanceof BrokerUnreachable)) throw error;
      if (error.message !== complaint) log.warn({ cause: error.message }, "waiting for the broker");
      complaint = error.message;
    }
    await sleep(retryMs, undefined, { signal: stop });
  }
}

/** Tries each kind of subject that a host uses, in a run of its own. Returns the server's refusal, if any. */
async function tryPermissions(transport: Transport): Promise<string | undefined> {
  const id = newId();
  const link = subjects.link(id, 0, "trial");
  const read = [subjects.discover, subjects.claim(id), subjects.allHosts(id), subjects.host(id, id), link];
  let refusal: string | undefined;
  const undo = [
    transport.watch((event) => {
      if (event.type === "refused") refusal ??= event.message;
    }),
    ...read.map((subject) => transport.subscribe(subject, () => {})),
  ];
  for (const subject of [subjects.hello(id), subjects.coordinator(id), link])
    transport.publish(subject, new Uint8Array());
  await transport.flush();
  for (const step of undo) step();
  return refusal;
}

/** A host that outlives runs and brokers: it serves one run after another until `stop` is aborted. */
export async function serveAsHost(service: HostService): Promise<void> {
  const { name, computer, healthFile, log, stop, kernel = "auto" } = service;
  const broker = describeAddress(service.address);
  const health = new HealthFile(healthFile);
  const stopped = new Promise<undefined>((resolve) => stop.addEventListener("abort", () => resolve(undefined)));
  await prepareKernel(kernel, (message) => log.warn({}, message), stop);
  if (stop.aborted) return;
  const transport = await Promise.race([stopped, dial(service)]);
  if (!transport) return;
  const refusal = await Promise.race([stopped, tryPermissions(transport)]);
  if (refusal) {
    await transport.close();
    throw new ClusterError(refusal);
  }
  transport.watch((event) => {
    if ("message" in event) return log.warn({ broker }, event.message);
    const connected = event.type === "back";
    health.show(connected);
    if (connected) log.info({ broker }, "reconnected");
    else log.warn({ broker, cause: transport.complaint }, "lost the broker");
  });
  const host = new Host(transport, {
    name,
    computer,
    processors: processorsHere(),
    kernel,
    rtl: service.rtl,
    log: (message) => log.info({}, message),
  });
  health.show(true);
  log.info({ host: name, pid: process.pid, broker, protocol: PROTOCOL_VERSION }, "host ready");
  await stopped;
  await host.close();
  health.close();
  log.info({}, "host stopped");
}
