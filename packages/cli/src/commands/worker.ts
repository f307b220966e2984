import { hostname } from "node:os";
import {
  checkHostsFit,
  isHost,
  KERNEL_CHOICES,
  type Listen,
  parseListen,
  processorsHere,
  type ReadyWorker,
  serveAsWorker,
  type WorkerService,
} from "@systole/cluster";
import { parseNatsUrls, tokenIn } from "@systole/fabric";
import { type Reader, shellWord, values } from "@systole/options";
import { plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { Command } from "commander";
import { type Flags, readFlag } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";

type Security = WorkerService["security"];

const listenAt: Reader<Listen> = (value, name) =>
  parseListen(values.text(value, name)) ?? values.refuse(name, value, "use HOST:PORT or HOST, such as 0.0.0.0:4222");
const hostName: Reader<string> = (value, name) =>
  isHost(values.text(value, name)) ? values.text(value, name) : values.refuse(name, value, "give a name or an address");
const workerName: Reader<string> = (value, name) =>
  /^\P{C}{1,80}$/u.test(values.text(value, name))
    ? values.text(value, name)
    : values.refuse(name, value, "use up to 80 printable characters");

/** Whom to join, and with what. A token in the URL wins, as in --nats. */
function readAccess(flags: Flags): { readonly join: readonly string[]; readonly security: Security } {
  const urls = readFlag(flags, "join", (value, name) => values.text([value].flat().join(), name));
  const join = urls === undefined ? undefined : parseNatsUrls(urls, {}, flags.nameOf("join"));
  const token = join?.token ?? tokenIn(process.env);
  const [caFile, certFile, keyFile] = ["natsCa", "natsCert", "natsKey"].map((name) =>
    readFlag(flags, name, values.text),
  );
  if (join?.user) throw new InputError("Workers share a token, not a user and password; set SYSTOLE_NATS_TOKEN.");
  // nats-server would take such a token for the bcrypt hash of one.
  if (token && /\p{C}|^\$2[abxy]\$/u.test(token))
    throw new InputError("The token must be printable text that is no bcrypt hash; try openssl rand -hex 24.");
  const tls = (caFile ?? certFile ?? keyFile) !== undefined || join?.servers.some((url) => url.startsWith("tls:"));
  if (tls && !(certFile && keyFile))
    throw new InputError("With TLS, a worker needs a certificate of its own; give --nats-cert and --nats-key.");
  return { join: join?.servers ?? [], security: { token, caFile, certFile, keyFile } };
}

/** The commands that another computer runs. They name the token's variable, and never the token. */
function invitation({ url, loopback }: ReadyWorker, { token, caFile, certFile }: Security): string {
  const trust = caFile ? ["--nats-ca", caFile] : [];
  const identity = certFile ? ["--nats-cert", "ITS.pem", "--nats-key", "ITS.key"] : [];
  const line = (...words: string[]): string => `  systole ${words.map(shellWord).join(" ")}\n`;
  const withToken = token ? ", with the same SYSTOLE_NATS_TOKEN" : "";
  return [
    `To add ${loopback ? "a worker on this computer" : "a computer, run this on it"}${withToken}:\n`,
    line("worker", ...(loopback ? [] : ["--listen", "0.0.0.0"]), "--join", url, ...trust, ...identity),
    `To use the cluster${withToken}:\n`,
    line("stress", "--bits", "1024", "--nats", url, "--attach", ...trust),
    loopback ? "For other computers to join, set SYSTOLE_NATS_TOKEN and start it with --listen 0.0.0.0.\n" : "",
  ].join("");
}

async function serve({ flags, log, notify, interrupted }: Invocation): Promise<number> {
  const name = readFlag(flags, "name", workerName) ?? `${hostname()}-${process.pid}`;
  const asked = readFlag(flags, "hosts", values.whole(1, 4096, ["auto"]));
  const hosts = typeof asked === "number" ? asked : Math.ceil(processorsHere().cores);
  checkHostsFit(hosts);
  const { join, security } = readAccess(flags);
  // SIGTERM is how a service ends, so only Ctrl-C counts as an interruption.
  let status: number = EXIT.ok;
  process.once("SIGINT", () => {
    status = EXIT.interrupted;
  });
  const onReady = (ready: ReadyWorker): void => {
    const { url, routePort, workers } = ready;
    const total = workers.reduce((sum, worker) => sum + worker.hosts, 0);
    const size = `The cluster has ${plural(workers.length, "computer")} and ${plural(total, "host")}.`;
    log?.info({ worker: name, pid: process.pid, url, routePort, hosts, computers: workers.length }, "worker ready");
    process.stdout.write(
      `Worker ${name} is ready at ${url}, with ${plural(hosts, "host")}; its routes use port ${routePort}.\n` +
        (workers.length > 1 ? `${size}\n` : invitation(ready, security)),
    );
  };
  await serveAsWorker({
    ...{ name, hosts, join, security, notify, onReady },
    listen: readFlag(flags, "listen", listenAt) ?? { host: "127.0.0.1", port: undefined },
    routePort: readFlag(flags, "routePort", values.whole(0, 65_535)),
    advertise: readFlag(flags, "advertise", hostName),
    kernel: readFlag(flags, "kernel", values.choice(KERNEL_CHOICES)),
    healthFile: readFlag(flags, "healthFile", values.text),
    stop: interrupted,
  });
  log?.info({}, "worker stopped");
  return status;
}

export function addWorker(program: Command): void {
  const command = program
    .command("worker")
    .summary("make this computer part of a cluster, for runs that use --attach")
    .description(
      "Starts a NATS broker and a host for each core, and joins other workers. The first worker prints the commands " +
        "that join it and use it. To listen beyond loopback, set SYSTOLE_NATS_TOKEN to the same secret everywhere.",
    )
    .option("--name <name>", "what records call this computer (default: its host name and the pid)")
    .option("--hosts <n>", "host processes (default: one a core)")
    .option("--health-file <file>", "an empty file to write every second while it serves")
    .option("--kernel <name>", "auto, wasm or native; auto follows each run")
    .optionsGroup("Broker:")
    .option("--listen <host:port>", "where the broker listens; port 0 is any free one (default: 127.0.0.1:4222)")
    .option("--join <url>", "the client URL of any other worker, or a comma list to try in turn")
    .option("--route-port <n>", "the port for other workers' brokers (default: that of --listen, plus 2000)")
    .option("--advertise <host>", "the name or address at which others reach this computer, as behind NAT")
    .option("--nats-ca <file>", "the certificate authority that signed the workers' certificates")
    .option("--nats-cert <file>", "this worker's certificate, which turns on TLS for clients and routes")
    .option("--nats-key <file>", "that certificate's key");
  addExamples(addCommonFlags(command), "worker --listen 0.0.0.0", "worker --listen 0.0.0.0 --join nats://first:4222");
  action(command, serve);
}
