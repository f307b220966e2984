import { MemoryBroker } from "@systole/fabric";
import { Cluster, Host } from "../../src/index.ts";
import { timedClerk } from "./clerk.ts";

// A worker starts a host again this long after it has died.
const RESTART_MS = 1000;

/** Servers that are joined by routes. As in NATS, a message takes one route or none. */
class Routes {
  private readonly cuts = [];
  private readonly senders = new WeakMap();

  /** Puts a connection on a server. Its subscriptions reach the others in order, but late. */
  seat(connection, server: string, delayMs: number) {
    const [publish, subscribe] = [connection.publish.bind(connection), connection.subscribe.bind(connection)];
    let lastMs = 0;
    return Object.assign(connection, {
      server,
      delayMs,
      publish: (subject, data) => {
        this.senders.set(data, connection.server);
        publish(subject, data);
      },
      subscribe: (subject, handler) => {
        lastMs = Math.max(lastMs, performance.now() + connection.delayMs);
        const liveMs = lastMs;
        return subscribe(subject, (data) => {
          const [from, to] = [this.senders.get(data), connection.server];
          if (from === to || (performance.now() >= liveMs && this.joins(from, to))) handler(data);
        });
      },
    });
  }

  /** Cuts the routes between these servers and those. */
  cut(these: readonly string[], those: readonly string[], forMs = Number.POSITIVE_INFINITY) {
    this.cuts.push({ these, those, untilMs: performance.now() + forMs });
  }

  private joins(a: string, b: string) {
    const parts = ({ these, those }) =>
      (these.includes(a) && those.includes(b)) || (these.includes(b) && those.includes(a));
    return !this.cuts.some((cut) => performance.now() < cut.untilMs && parts(cut));
  }
}

/**
 * A cluster whose hosts can be cut off or killed. With `attach`, nobody restarts them, unless they are
 * workers': `computers` gives the hosts of each, and the coordinator is on the first one's broker. With
 * `subscriptionMs`, which gives each connection's delay, the broker is a cluster of servers. `clerkOf`
 * gives the clerk of a host or of the "coordinator".
 */
export function createWorld(
  options,
  { maxPayload = 1 << 20, subscriptionMs = undefined, computers = [], clerkOf = (_name) => timedClerk() } = {},
) {
  const broker = new MemoryBroker(maxPayload);
  const routes = new Routes();
  const connect = (server) =>
    subscriptionMs || computers.length > 0
      ? routes.seat(broker.connect(), server, subscriptionMs?.() ?? 0)
      : broker.connect();
  const hosts = [];
  /** The computers that are on. */
  const up = new Set<string>();
  const startHost = (name, run, computer = undefined) => {
    const connection = connect(computer ?? name);
    const host = new Host(connection, { name, run, computer: computer ?? "here" }, clerkOf(name));
    let kill: () => void;
    const ended = new Promise((resolve) => {
      kill = () => {
        connection.setOnline(false);
        resolve(host.close().then(() => "was killed"));
      };
    });
    const started = { id: host.id, name, computer, pid: undefined, ended, kill, connection };
    if (computer) void ended.then(() => up.has(computer) && setTimeout(restart, RESTART_MS, started));
    hosts.push(started);
    return started;
  };
  const restart = (dead) => {
    if (up.has(dead.computer) && hosts.findLast(({ name }) => name === dead.name) === dead)
      startHost(dead.name, undefined, dead.computer);
  };
  const names = computers.map((_, i) => "abcdefgh"[i]);
  const switchOn = (computer) => {
    up.add(computer);
    for (let i = 0; i < computers[names.indexOf(computer)]; i++) startHost(`${computer}/${i}`, undefined, computer);
  };
  /** Its broker goes with it, and a coordinator that was on that moves to another. */
  const switchOff = (computer) => {
    up.delete(computer);
    for (const host of hosts) if (host.computer === computer) host.kill();
    if (transport.server !== computer) return;
    [transport.server] = up;
    transport.setOnline(false);
    setTimeout(() => transport.setOnline(true), 200);
  };
  for (const name of names) switchOn(name);
  // A schedule may kill four.
  if (options.attach && names.length === 0)
    for (let i = 0; i < options.hosts + 4; i++) startHost(`attached-${i}`, undefined);
  const transport = connect(names[0] ?? "coordinator");
  const launcher = options.attach ? undefined : (run, name) => startHost(name, run);
  const cluster = new Cluster({ transport, launcher, clerk: clerkOf("coordinator") }, options);
  const close = async () => {
    up.clear();
    await cluster.close();
    for (const host of hosts) host.kill();
  };
  return { broker, routes, hosts, names, up, switchOn, switchOff, transport, cluster, close };
}

export const FAULTS = [
  "lose",
  "repeat",
  "truncate",
  "garble",
  "delay",
  "kill",
  "freeze",
  "disconnect",
  "broker restart",
];
export const SLOW_ROUTE = "slow route";
export const LOST_COMPUTER = "lost computer";
/** The first leaves two brokers without their route, and the second leaves some brokers without any to the rest. */
export const PARTITIONS = ["cut route", "partition"];

/** Half of these last for good. */
function strikeComputers(kind, random, { routes, names, up, switchOn, switchOff }) {
  const forMs = random.index(2) === 0 ? undefined : random.fraction() * 20_000;
  const rest = [...names];
  const [one, other] = [0, 1].map(() => rest.splice(random.index(rest.length), 1)[0]);
  if (kind === "cut route") routes.cut([one], [other], forMs);
  else if (kind === "partition") {
    const side = names.filter((name) => name === one || (name !== other && random.index(2) === 0));
    const beyond = names.filter((name) => !side.includes(name));
    routes.cut(side, beyond, forMs);
  } else if (up.has(one) && up.size > 1) {
    switchOff(one);
    if (forMs !== undefined) setTimeout(() => up.size > 0 && switchOn(one), forMs);
  }
}

/** Does that to the world as a message passes, and returns what is delivered in its place. */
export function inject(kind, random, data, subject, world) {
  const { broker, hosts, transport } = world;
  const cutOff = (connections, ms) => {
    for (const connection of connections) connection.setOnline(false);
    setTimeout(() => connections.map((connection) => connection.setOnline(true)), ms);
  };
  const host = hosts[random.index(hosts.length)];
  const amount = random.fraction();
  if (kind === "lose") return [];
  if (kind === "repeat") return [data, data];
  if (kind === "truncate") return [data.subarray(0, Math.floor(amount * data.length))];
  // Only the first 32 bytes: damage to a frame's planes is a wrong value, for the check to catch.
  if (kind === "garble") return [data.map((byte, i) => (i === Math.floor(amount * 32) ? byte ^ 0x10 : byte))];
  if (kind === "delay") {
    setTimeout(() => broker.publish(subject, data), amount * 1500);
    return [];
  }
  if (kind === "kill") host.kill();
  // Partitions may leave the coordinator one computer, and a run with no host at all is meant to fail.
  if (kind === "freeze") cutOff([host.connection], 3000 + amount * (host.name.endsWith("/0") ? 1000 : 20_000));
  if (kind === "disconnect") cutOff([host.connection], amount * 300);
  if (kind === "broker restart") cutOff([transport, ...hosts.map(({ connection }) => connection)], amount * 1500);
  if (kind === SLOW_ROUTE) host.connection.delayMs = amount * 4000;
  if (kind === LOST_COMPUTER || PARTITIONS.includes(kind)) strikeComputers(kind, random, world);
  return [data];
}
