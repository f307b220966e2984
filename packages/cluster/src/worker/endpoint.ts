// Where a worker listens, and how others reach it.
import { lookup } from "node:dns/promises";
import { BlockList, isIP } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import { messageOf } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { freePort } from "../launch/broker.ts";

export interface Listen {
  readonly host: string;
  /** Left out, the usual port if it is free. With 0, any. */
  readonly port: number | undefined;
}

export interface Endpoint {
  /** The IP address to bind. */
  readonly address: string;
  readonly port: number;
  readonly routePort: number;
  readonly loopback: boolean;
  /** What other brokers are told to dial. Without it, they dial the address that this one's connections come from. */
  readonly advertised: string | undefined;
}

const USUAL_PORT = 4222;
// NATS has its clients on 4222, and its routes on 6222.
const ROUTE_OFFSET = 2000;
const MOST_PORT = 65_535;
const HOST_NAME = /^[a-z\d]([\w.-]*[a-z\d])?$/i;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export const isLoopback = (address: string): boolean => LOOPBACK.check(address, isIP(address) === 6 ? "ipv6" : "ipv4");
const isWildcard = (address: string): boolean => /^[0.:]+$/.test(address);
export const hostAndPort = (host: string, port: number): string => `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
export const hostOf = (url: string): string => new URL(url).hostname.replace(/^\[|\]$/g, "");

export function isHost(text: string): boolean {
  // A resolver takes a bare number for an address.
  return isIP(text) !== 0 || (HOST_NAME.test(text) && !/^[\d.]+$/.test(text));
}

/** HOST, HOST:PORT or :PORT, with an IPv6 address in brackets. Undefined for anything else. */
export function parseListen(text: string): Listen | undefined {
  if (isIP(text) === 6) return { host: text, port: undefined };
  const [whole, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^:]*))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = bracketed ?? (plain || "127.0.0.1");
  if (!whole || !isHost(host) || Number(port) > MOST_PORT) return undefined;
  return { host, port: port === undefined ? undefined : Number(port) };
}

/** IPv4 where there is a choice, so that a name means the same to every worker. */
export async function addressOf(host: string): Promise<string> {
  const found = await lookup(host, { all: true });
  return (found.find(({ family }) => family === 4) ?? found[0]).address;
}

function ownAddresses(): { readonly address: string; readonly internal: boolean; readonly family: string }[] {
  return Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
}

async function bindable(address: string, port: number, flag: string): Promise<number> {
  try {
    return await freePort(address, port);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const remedy =
      code === "EADDRNOTAVAIL"
        ? "give --listen an address of this computer, or 0.0.0.0 for all of them"
        : `${code === "EADDRINUSE" ? "stop the program that has the port, or " : ""}give ${flag} another port`;
    throw new InputError(`Cannot listen on ${hostAndPort(address, port)} (${code ?? messageOf(error)}); ${remedy}.`);
  }
}

/** A port that was asked for must be free. The usual one gives way, so that several workers can share a computer. */
function choosePort(address: string, asked: number | undefined, usual: number, flag: string): Promise<number> {
  if (asked !== undefined) return bindable(address, asked, flag);
  return freePort(address, usual).catch(() => bindable(address, 0, flag));
}

export async function chooseEndpoint(
  listen: Listen,
  asked: { readonly routePort: number | undefined; readonly advertise: string | undefined; readonly guarded: boolean },
): Promise<Endpoint> {
  const address = await addressOf(listen.host).catch((error) => {
    throw new InputError(`Cannot look up ${listen.host} (${messageOf(error)}); give --listen an address.`);
  });
  const loopback = isLoopback(address);
  if (!loopback && !asked.guarded) {
    throw new InputError(
      `Anyone who reaches ${listen.host} could use this worker and read its runs; set SYSTOLE_NATS_TOKEN to the same ` +
        "secret on every computer, such as one from openssl rand -hex 24.",
    );
  }
  const port = await choosePort(address, listen.port, USUAL_PORT, "--listen");
  if (port === asked.routePort) throw new InputError(`--listen has port ${port} already; give --route-port another.`);
  // A worker that comes back on its old ports is found again by the others.
  const usualRoutePort = port + ROUTE_OFFSET <= MOST_PORT ? port + ROUTE_OFFSET : 0;
  const routePort = await choosePort(address, asked.routePort, usualRoutePort, "--route-port");
  const advertised = asked.advertise ?? (isWildcard(address) ? undefined : listen.host);
  return { address, port, routePort, loopback, advertised };
}

/** What this computer's own hosts dial. */
export function localHost({ address }: Endpoint): string {
  if (!isWildcard(address)) return address;
  return isIP(address) === 6 ? "::1" : "127.0.0.1";
}

/** What to tell users to dial. A certificate more often names a computer than its address. */
export function publicHost({ advertised }: Endpoint, tls: boolean): string {
  const outer = ownAddresses().find(({ internal, family }) => !internal && family === "IPv4");
  return advertised ?? (tls ? undefined : outer?.address) ?? hostname();
}

/** Whether a client that dials this URL would reach this very worker. */
export async function isOwnUrl(url: string, { address, port }: Endpoint): Promise<boolean> {
  if (Number(new URL(url).port) !== port) return false;
  const dialled = await addressOf(hostOf(url)).catch(() => undefined);
  if (dialled === undefined || !isWildcard(address)) return dialled === address;
  return isLoopback(dialled) || ownAddresses().some((own) => own.address === dialled);
}
