import { randomBytes } from "node:crypto";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import { ClusterError, type NatsAddress } from "@systole/fabric";
import { bundledFile } from "./bundled-file.ts";
import { type Child, limitRemedy, spawnChild } from "./child.ts";
import type { KeeperNews, KeeperOrders } from "./keeper.ts";
import { findNatsServer } from "./nats-server.ts";
import { processorsHere } from "./processors.ts";

const START_TIMEOUT_MS = 20_000;

/** Rejects if that port is taken. Port 0 stands for any. */
export function freePort(host = "127.0.0.1", wanted = 0): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on("error", reject);
    server.listen(wanted, host, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** Where a broker takes its clients. Port -1 is any free one. */
export interface BrokerDoor {
  readonly host: string;
  readonly port: number;
  readonly token: string | undefined;
}

/** A real nats-server that ends with this process. A run's own is on loopback, behind a random token. */
export class EmbeddedBroker {
  /** Called when the server ends without being told to. */
  onExit: ((how: string) => void) | undefined;
  monitorUrl = "";
  pid: number | undefined;
  /** The last warning or error in the server's log. */
  complaint = "";
  private readonly binary: string;
  private readonly extraConfig: string;
  private readonly door: BrokerDoor;
  private port: number;
  private keeper: Child | undefined;
  private closed = false;

  private constructor(binary: string, extraConfig: string, door: BrokerDoor) {
    this.door = door;
    this.port = door.port;
    this.binary = binary;
    this.extraConfig = extraConfig;
  }

  static async start(
    notify: (message: string) => void = () => {},
    extraConfig = "",
    door: BrokerDoor = { host: "127.0.0.1", port: -1, token: randomBytes(24).toString("hex") },
  ): Promise<EmbeddedBroker> {
    const broker = new EmbeddedBroker(await findNatsServer(notify), extraConfig, door);
    // Another process can take the monitoring port between our choosing it and the server's start.
    await broker.launch().catch(() => broker.launch());
    return broker;
  }

  get address(): NatsAddress {
    return { servers: [`nats://127.0.0.1:${this.port}`], token: this.door.token };
  }

  /** Comes back on the same port, where the clients are already dialling. */
  async restart(): Promise<void> {
    await this.stop();
    await this.launch();
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop();
  }

  private async stop(): Promise<void> {
    const { keeper } = this;
    this.keeper = undefined;
    keeper?.process.stdin?.destroy();
    await keeper?.ended;
  }

  private async launch(): Promise<void> {
    const { host, token } = this.door;
    // The server picks its own client port, but does not tell which monitoring port it picked.
    const config = [
      `host: "${host}"\nport: ${this.port}\nhttp: "127.0.0.1:${await freePort()}"`,
      // A host that waits for a processor is slow, not gone.
      token === undefined ? "" : `authorization { token: ${JSON.stringify(token)}, timeout: 60 }`,
      'max_pending: 268435456\nwrite_deadline: "60s"',
      this.extraConfig,
    ].join("\n");
    if (this.closed) return;
    const orders: KeeperOrders = { binary: this.binary, config, threads: Math.ceil(processorsHere().cores) };
    const keeper = spawnChild([bundledFile("keeper.cjs")], orders, "pipe");
    this.keeper = keeper;
    const timer = setTimeout(() => keeper.process.stdin?.destroy(), START_TIMEOUT_MS);
    const listening = new Promise<undefined>((resolve) => {
      if (!keeper.process.stdout) return;
      createInterface({ input: keeper.process.stdout }).on("line", (line) => {
        const news = JSON.parse(line) as KeeperNews;
        this.pid = news.pid;
        this.complaint = news.complaint ?? this.complaint;
        if (news.port === undefined) return;
        this.port = news.port;
        this.monitorUrl = news.monitorUrl ?? "";
        resolve(undefined);
      });
    });
    keeper.process.on("exit", (_code, signal) => {
      if (signal) this.killOrphan();
    });
    const failure = await Promise.race([listening, keeper.ended]);
    clearTimeout(timer);
    if (failure !== undefined) {
      const remedy = limitRemedy(failure) ?? "set SYSTOLE_NATS_SERVER to a working nats-server, or use --nats URL";
      throw new ClusterError(`The embedded broker ${failure} as it started; ${remedy}.`);
    }
    void keeper.ended.then((how) => this.keeper === keeper && this.onExit?.(/\((.*)\)$/.exec(how)?.[1] ?? how));
  }

  /** A keeper that was killed could not stop its server. */
  private killOrphan(): void {
    try {
      if (this.pid !== undefined) process.kill(this.pid, "SIGKILL");
    } catch {
      // It has gone already.
    }
  }
}

export interface BrokerCounters {
  /** When the server started counting. */
  readonly started: string;
  readonly inMessages: number;
  readonly outMessages: number;
  readonly inBytes: number;
  readonly outBytes: number;
  readonly slowConsumers: number;
}

/** The server's own counters, from its monitoring port; null if it does not answer. */
export async function readBrokerCounters(monitorUrl: string): Promise<BrokerCounters | null> {
  // node:http, because loading fetch takes longer than a small run.
  const { get } = await import(monitorUrl.startsWith("https:") ? "node:https" : "node:http");
  const { json } = await import("node:stream/consumers");
  try {
    // Behind a proxy, or with http_base_path, the endpoints lie under the URL's path.
    const url = new URL(monitorUrl);
    url.pathname = url.pathname.replace(/(\/varz)?\/*$/, "/varz");
    const response = await new Promise<NodeJS.ReadableStream>((resolve, reject) => {
      get(url, { agent: false, signal: AbortSignal.timeout(2000) }, resolve).on("error", reject);
    });
    const varz = (await json(response)) as Record<string, number>;
    if (typeof varz.in_msgs !== "number") return null;
    return {
      started: String(varz.start),
      inMessages: varz.in_msgs,
      outMessages: varz.out_msgs,
      inBytes: varz.in_bytes,
      outBytes: varz.out_bytes,
      slowConsumers: varz.slow_consumers,
    };
  } catch {
    return null;
  }
}
