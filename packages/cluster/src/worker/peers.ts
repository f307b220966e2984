// How workers find each other. A new one asks as a client, so users need know only client URLs.
import { setTimeout as sleep } from "node:timers/promises";
import {
  BrokerUnreachable,
  ClusterError,
  connectNats,
  Messenger,
  type NatsAddress,
  type Transport,
} from "@systole/fabric";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { type CensusAnswer, takeCensus } from "../census.ts";
import { isId, PROTOCOL_VERSION, subjects, type WorkerHello } from "../protocol.ts";
import { addressOf, type Endpoint, hostAndPort, hostOf, isLoopback } from "./endpoint.ts";

/** The cluster that a worker is about to join. */
export interface Peers {
  /** The worker that --join names, and the HOST:PORT of its routes. */
  readonly entry: WorkerHello;
  readonly route: string;
  readonly all: readonly WorkerHello[];
}

const DIAL_TIMEOUT_MS = 5000;
const RETRY_MS = 500;
const REMINDER_MS = 10_000;
// A broker that has just started may be ahead of its worker.
const ANSWER_MS = 8000;

function helloOf({ protocol, id, name, server, routePort, hosts }: CensusAnswer): WorkerHello {
  return {
    ...{ protocol: Number(protocol), id: String(id), name: printable(String(name)).slice(0, 100) },
    ...{ server: String(server), routePort: Number(routePort), hosts: Number(hosts) },
  };
}

export function answerCalls(transport: Transport, own: Omit<WorkerHello, "protocol" | "server">): void {
  const messenger = new Messenger(transport);
  messenger.listenJson(subjects.workers, ({ run }) => {
    const hello: WorkerHello = { protocol: PROTOCOL_VERSION, server: transport.server, ...own };
    if (isId(run)) messenger.sendJson(subjects.hello(run), hello);
  });
}

/** The workers that answer, once `enough` do or no more come. */
export async function callWorkers(
  transport: Transport,
  enough: (workers: readonly WorkerHello[]) => boolean,
  stop: AbortSignal,
): Promise<WorkerHello[]> {
  const census = { subject: subjects.workers, patienceMs: ANSWER_MS, stop };
  const answers = await takeCensus(transport, { ...census, enough: (found) => enough(found.map(helloOf)) });
  return answers.map(helloOf);
}

/** Two brokers pass frames only over a route of their own, so each must be able to dial the other. */
async function requireReachable(url: string, endpoint: Endpoint): Promise<void> {
  const address = await addressOf(hostOf(url)).catch(() => undefined);
  if (!endpoint.loopback || address === undefined || isLoopback(address)) return;
  throw new InputError(
    `The workers at ${url} could not reach this one, which listens on loopback only; add --listen 0.0.0.0.`,
  );
}

async function askAt(url: string, join: NatsAddress, stop: AbortSignal): Promise<Peers> {
  const transport = await connectNats({ ...join, servers: [url] }, "systole worker", DIAL_TIMEOUT_MS);
  try {
    const isEntry = ({ server }: WorkerHello): boolean => server === transport.server;
    const all = await callWorkers(transport, (workers) => workers.some(isEntry), stop);
    const entry = all.find(isEntry);
    if (!entry) {
      throw new ClusterError(
        `No worker runs ${transport.name}; give --join the URL that a worker printed, or serve that broker with systole host.`,
      );
    }
    if (entry.protocol !== PROTOCOL_VERSION) {
      throw new ClusterError(
        `Worker ${entry.name} speaks protocol ${entry.protocol}, not ${PROTOCOL_VERSION}; run the same Systole version everywhere.`,
      );
    }
    return { entry, route: hostAndPort(hostOf(url), entry.routePort), all };
  } finally {
    await transport.close();
  }
}

/** Waits without limit for one of these URLs to answer, since computers start in any order. */
export async function findPeers(
  join: NatsAddress,
  endpoint: Endpoint,
  notify: (message: string) => void,
  stop: AbortSignal,
): Promise<Peers> {
  for (let remindedMs = Number.NEGATIVE_INFINITY; ; await sleep(RETRY_MS, undefined, { signal: stop })) {
    for (const url of join.servers) {
      await requireReachable(url, endpoint);
      try {
        return await askAt(url, join, stop);
      } catch (error) {
        if (!(error instanceof BrokerUnreachable)) throw error;
        if (performance.now() - remindedMs < REMINDER_MS - DIAL_TIMEOUT_MS) continue;
        remindedMs = performance.now();
        notify(`Waiting for a worker to join. ${error.message}`);
      }
    }
  }
}
