import { InputError } from "@systole/rns";

/** How to reach a broker. It holds secrets: show only `describeAddress` of it. */
export interface NatsAddress {
  /** `nats://host:port` or `tls://host:port`, without credentials. */
  readonly servers: readonly string[];
  readonly token?: string | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly credentialsFile?: string | undefined;
  readonly nkeyFile?: string | undefined;
  readonly caFile?: string | undefined;
  readonly certFile?: string | undefined;
  readonly keyFile?: string | undefined;
  /** The server is a worker's own. Its clients never move to another, and know it by `certFile`, which it shares. */
  readonly own?: boolean | undefined;
}

function remedyFor(text: string): string {
  const scheme = /^([a-z][a-z\d+.-]*):\/\//i.exec(text)?.[1].toLowerCase() ?? "nats";
  const clientPort = "give the broker's client port, usually 4222";
  if (scheme === "ws" || scheme === "wss") return `Systole does not use WebSockets, so ${clientPort}`;
  if (scheme !== "nats" && scheme !== "tls") return `start it with one of those, and ${clientPort}`;
  if (/[@%]/.test(text)) return "percent-encode any , / ? # @ or % in a token or password";
  // Without an @, this may still be the first half of a password that a comma has split.
  return "give a host, a port of 1 to 65535 and no path, and write a comma in a password as %2C";
}

function parseUrl(text: string, position: number, flag: string): { url: URL; user: string; password: string } {
  try {
    const url = new URL(text.includes("://") ? text : `nats://${text}`);
    const plain = url.hostname !== "" && /^\/?$/.test(url.pathname + url.search + url.hash);
    // A comma in a password splits its URL, and the first half would be looked up and shown as a server.
    const split = position > 1 && text.includes("@") && !text.includes("://");
    if (plain && !split && ["nats:", "tls:"].includes(url.protocol)) {
      return { url, user: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
    }
  } catch {
    // Refused below.
  }
  // The text stays out of the message, since it may hold a password.
  throw new InputError(`URL ${position} of ${flag} is not nats://host:port or tls://host:port; ${remedyFor(text)}.`);
}

type Environment = Readonly<Record<string, string | undefined>>;

/** A secret that was stored from a file or by echo keeps its line end. */
const secretIn = (env: Environment, name: string): string | undefined =>
  env[name]?.replace(/\r?\n$|\r$/, "") || undefined;

export const tokenIn = (env: Environment): string | undefined => secretIn(env, "SYSTOLE_NATS_TOKEN");

/** Reads a comma list of URLs. Credentials in a URL win over those in the environment. */
export function parseNatsUrls(list: string, env: Environment = {}, flag = "--nats"): NatsAddress {
  const parsed = list.split(",").map((text, i) => parseUrl(text.trim(), i + 1, flag));
  const servers = parsed.map(({ url }) => `${url.protocol}//${url.hostname}:${url.port || 4222}`);
  const { user, password } = parsed.find((entry) => entry.user !== "") ?? {};
  if (user) return password ? { servers, user, password } : { servers, token: user };
  return {
    servers,
    token: tokenIn(env),
    user: secretIn(env, "SYSTOLE_NATS_USER"),
    password: secretIn(env, "SYSTOLE_NATS_PASSWORD"),
  };
}

export function describeAddress(address: NatsAddress): string {
  return address.servers.join(",");
}
