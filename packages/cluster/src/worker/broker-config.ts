import { createHmac } from "node:crypto";
import { resolve } from "node:path";
import type { NatsAddress } from "@systole/fabric";
import { type Endpoint, hostAndPort } from "./endpoint.ts";

/** A worker's secret and certificate. They serve its clients and its routes alike. */
export type Security = Pick<NatsAddress, "token" | "caFile" | "certFile" | "keyFile">;

const ROUTE_USER = "worker";
// A broker dials the worker that it joined for ever. It dials the others, which it only heard
// of, this many times after losing them, once a second.
const REDIALS = 7 * 24 * 3600;

const quoted = (text: string): string => JSON.stringify(text);

function tlsBlock({ caFile, certFile, keyFile }: Security): string {
  const files = Object.entries({ cert_file: certFile, key_file: keyFile, ca_file: caFile });
  const named = files.flatMap(([key, path]) => (path ? [`${key}: ${quoted(resolve(path))}`] : []));
  return certFile ? `tls { ${named.join(", ")}, timeout: 60 }` : "";
}

/** What a worker's nats-server needs beyond an embedded one. `route` is the HOST:PORT of the broker to join. */
export function workerConfig(endpoint: Endpoint, security: Security, route: string | undefined): string {
  const { address, port, routePort, advertised } = endpoint;
  // Routes take a password and no token. As hex digits, it is safe in a URL.
  const password = createHmac("sha256", "systole routes")
    .update(security.token ?? "")
    .digest("hex");
  return [
    tlsBlock(security),
    advertised && `client_advertise: ${quoted(hostAndPort(advertised, port))}`,
    // A route that has been cut for a minute is closed and dialled again, which heals sooner than TCP would.
    'ping_interval: "10s"\nping_max: 5',
    "cluster {",
    "name: systole",
    `listen: ${quoted(hostAndPort(address, routePort))}`,
    advertised && `advertise: ${quoted(hostAndPort(advertised, routePort))}`,
    `authorization { user: ${ROUTE_USER}, password: "${password}", timeout: 60 }`,
    route && `routes: [${quoted(`nats-route://${ROUTE_USER}:${password}@${route}`)}]`,
    `connect_retries: ${REDIALS}`,
    tlsBlock(security),
    "}",
  ]
    .filter(Boolean)
    .join("\n");
}
