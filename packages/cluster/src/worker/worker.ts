import { setTimeout as sleep } from "node:timers/promises";
import { ClusterError, checkSecurityFiles, connectNats, type NatsAddress, type Transport } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { type CensusAnswer, takeCensus } from "../census.ts";
import type { KernelChoice } from "../data-messages.ts";
import { HealthFile } from "../host/health-file.ts";
import { newId } from "../host/host.ts";
import { EmbeddedBroker } from "../launch/broker.ts";
import { processorsHere } from "../launch/processors.ts";
import { prepareKernel } from "../native/prepare.ts";
import { subjects, type WorkerHello } from "../protocol.ts";
import { type Security, workerConfig } from "./broker-config.ts";
import { Crew } from "./crew.ts";
import {
  chooseEndpoint,
  type Endpoint,
  hostAndPort,
  isOwnUrl,
  type Listen,
  localHost,
  publicHost,
} from "./endpoint.ts";
import { answerCalls, callWorkers, findPeers, type Peers } from "./peers.ts";

export interface WorkerService {
  /** Records call this computer by it. */
  readonly name: string;
  readonly hosts: number;
  readonly listen: Listen;
  readonly routePort?: number | undefined;
  readonly advertise?: string | undefined;
  /** Client URLs of other workers. Without any, or if the first is its own, this worker starts a cluster. */
  readonly join: readonly string[];
  readonly security: Security;
  readonly kernel?: KernelChoice | undefined;
  /** Written every second while the worker serves. */
  readonly healthFile?: string | undefined;
  notify(message: string): void;
  onReady(worker: ReadyWorker): void;
  readonly stop: AbortSignal;
}

export interface ReadyWorker {
  /** For --nats and --join. It holds no secret. */
  readonly url: string;
  readonly routePort: number;
  readonly loopback: boolean;
  /** All in the cluster, this one included. */
  readonly workers: readonly WorkerHello[];
}

// On a share of a core, even loopback is slow.
const START_MS = 60_000;
const SLOW_START_MS = 8000;
// Calls for the other workers, of up to 8 s each, before a route counts as closed.
const ROUTE_CALLS = 2;
// The hosts' last words have reached this broker, and must still cross its routes.
const LAST_WORDS_MS = 200;

class Worker {
  private readonly service: WorkerService;
  private readonly failed = new AbortController();
  private readonly stop: AbortSignal;
  private readonly health: HealthFile;
  private broker: EmbeddedBroker | undefined;
  private transport: Transport | undefined;
  private crew: Crew | undefined;

  constructor(service: WorkerService) {
    this.service = service;
    this.stop = AbortSignal.any([service.stop, this.failed.signal]);
    this.health = new HealthFile(service.healthFile);
  }

  async serve(): Promise<void> {
    const stopped = new Promise((resolve) => this.stop.addEventListener("abort", resolve));
    try {
      if (!this.stop.aborted) await Promise.race([stopped, this.start().then(() => stopped)]);
    } catch (error) {
      if (!this.stop.aborted) this.failed.abort(error);
    }
    await this.close();
    this.failed.signal.throwIfAborted();
  }

  private async start(): Promise<void> {
    const { stop, service } = this;
    const { name, hosts, security, kernel = "auto", notify } = service;
    checkSecurityFiles({ servers: [], ...security });
    const { routePort, advertise } = service;
    const guarded = security.token !== undefined;
    const endpoint = await chooseEndpoint(service.listen, { routePort, advertise, guarded });
    const [peers] = await Promise.all([this.findCluster(endpoint), prepareKernel(kernel, notify, stop)]);
    stop.throwIfAborted();

    const tls = security.certFile !== undefined;
    const urlAt = (host: string): string => `${tls ? "tls" : "nats"}://${hostAndPort(host, endpoint.port)}`;
    const address: NatsAddress = { ...security, servers: [urlAt(localHost(endpoint))], own: true };
    await this.startBroker(endpoint, peers);
    const transport = await connectNats(address, `systole worker ${name}`, START_MS);
    this.transport = transport;
    stop.throwIfAborted();
    answerCalls(transport, { id: newId(), name, routePort: endpoint.routePort, hosts });

    // Before any host starts: one that a run can claim but other hosts cannot hear would stall it.
    const workers = await this.awaitRoutes(transport, peers);
    const orders = { address, computer: name, processors: processorsHere(), kernel };
    this.crew = new Crew({ orders, name, hosts, notify, fail: (error) => this.failed.abort(error) });
    await this.awaitHosts(transport);
    transport.watch(({ type }) => (type === "lost" || type === "back") && this.health.show(type === "back"));
    this.health.show(true);
    service.onReady({ ...endpoint, url: urlAt(publicHost(endpoint, tls)), workers });
  }

  private async findCluster(endpoint: Endpoint): Promise<Peers | undefined> {
    const { join, security, name, notify } = this.service;
    const own = await Promise.all(join.map((url) => isOwnUrl(url, endpoint)));
    if (join.length === 0 || own[0]) return undefined;
    const servers = join.filter((_, i) => !own[i]);
    const peers = await findPeers({ ...security, servers }, endpoint, notify, this.stop);
    if (peers.all.some((worker) => worker.name === name))
      throw new InputError(`The cluster has a worker named ${name} already; choose another --name.`);
    return peers;
  }

  private async startBroker(endpoint: Endpoint, peers: Peers | undefined): Promise<void> {
    const { security, notify } = this.service;
    const seat = { host: endpoint.address, port: endpoint.port, token: security.token };
    const broker = await EmbeddedBroker.start(notify, workerConfig(endpoint, security, peers?.route), seat);
    this.broker = broker;
    broker.onExit = (how) => {
      if (this.stop.aborted) return;
      notify(`The broker died (${how}); starting it again.`);
      broker.restart().catch((error) => this.failed.abort(error));
    };
  }

  /** Returns the workers that this one's broker reaches, once that is all of them. */
  private async awaitRoutes(transport: Transport, peers: Peers | undefined): Promise<WorkerHello[]> {
    const unheard = (heard: readonly WorkerHello[]): WorkerHello[] =>
      (peers?.all ?? []).filter(({ id }) => !heard.some((worker) => worker.id === id));
    const complete = (heard: readonly WorkerHello[]): boolean =>
      heard.some(({ server }) => server === transport.server) && unheard(heard).length === 0;
    for (let calls = 1; ; calls++) {
      const heard = await callWorkers(transport, complete, this.stop);
      const missing = unheard(heard).map(({ name, routePort }) => `worker ${name} on its port ${routePort}`);
      if (missing.length === 0) return heard;
      if (calls < ROUTE_CALLS) {
        this.service.notify(`Still waiting for a route to ${missing.join(", and to ")}.`);
        continue;
      }
      const said = this.broker?.complaint ? ` (nats-server said: ${this.broker.complaint})` : "";
      throw new ClusterError(
        `There is no route to ${missing.join(", nor to ")}${said}; open each worker's route port to the others, ` +
          "give them all the same token and TLS flags, and use --advertise behind NAT.",
      );
    }
  }

  private async awaitHosts(transport: Transport): Promise<void> {
    const { name, hosts, notify } = this.service;
    const own = (answers: readonly CensusAnswer[]): number =>
      answers.filter(({ computer }) => computer === name).length;
    const reminder = setInterval(notify, SLOW_START_MS, "Still starting the hosts.");
    const census = { subject: subjects.discover, patienceMs: START_MS, stop: this.stop };
    const found = await takeCensus(transport, { ...census, enough: (answers) => own(answers) >= hosts }).finally(() =>
      clearInterval(reminder),
    );
    if (own(found) < hosts)
      throw new ClusterError(`Only ${own(found)} of ${hosts} hosts reached this worker's broker; try fewer --hosts.`);
  }

  /** Whatever `start` is still making follows this process out. */
  private async close(): Promise<void> {
    this.health.close();
    await this.crew?.close();
    if (this.crew) await sleep(LAST_WORDS_MS);
    await this.transport?.close();
    await this.broker?.close();
  }
}

/** Makes this computer part of a cluster, with a broker and hosts of its own, until `stop` is aborted. */
export function serveAsWorker(service: WorkerService): Promise<void> {
  return new Worker(service).serve();
}
