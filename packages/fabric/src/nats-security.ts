import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { checkServerIdentity, createSecureContext, type PeerCertificate } from "node:tls";
import { credsAuthenticator, type NodeConnectionOptions, nkeyAuthenticator } from "@nats-io/transport-node";
import { InputError } from "@systole/rns";
import { messageOf } from "./errors.ts";
import type { NatsAddress } from "./nats-address.ts";

/** Reads a flag's file, and has `parse` try it, so that a wrong file is not mistaken for the broker's refusal. */
function readChecked(
  path: string | undefined,
  flag: string,
  kind: string,
  parse: (contents: string) => unknown,
): string | undefined {
  if (path === undefined) return undefined;
  let contents: string;
  try {
    contents = readFileSync(path, "utf8");
  } catch (error) {
    throw new InputError(`Cannot read the file given to ${flag} (${messageOf(error)}); check its path.`);
  }
  try {
    parse(contents);
  } catch {
    throw new InputError(`${path} does not suit ${flag}; give ${kind}.`);
  }
  return contents;
}

/** The client passes no name for a server that it dials by address, and Node then expects "localhost". */
function identityCheck(address: NatsAddress): typeof checkServerIdentity {
  const hosts = address.servers.map((server) => new URL(server).hostname.replace(/^\[|\]$/g, ""));
  const unnamed = hosts.filter((host) => isIP(host) !== 0 || host === "localhost");
  return (name: string, certificate: PeerCertificate) => {
    const candidates = name === "localhost" && unnamed.length > 0 ? unnamed : [name];
    const errors = candidates.map((host) => checkServerIdentity(host, certificate));
    return errors.includes(undefined) ? undefined : errors[0];
  };
}

/** A worker reaches its own broker on loopback, which its certificate need not name. */
function sameCertificate(own: string): typeof checkServerIdentity {
  const { fingerprint256 } = new X509Certificate(own);
  return (_name: string, certificate: PeerCertificate) =>
    certificate.fingerprint256 === fingerprint256 ? undefined : new Error("the certificate is not this worker's");
}

/** Refuses a file that does not suit its flag, before anything depends on it. */
export function checkSecurityFiles(address: NatsAddress): void {
  securityOptions(address);
}

/** The NATS client's options for authentication and TLS. */
export function securityOptions(address: NatsAddress): Partial<NodeConnectionOptions> {
  const authenticatorOf = (text: string) => credsAuthenticator(Buffer.from(text));
  const certificateOf = (text: string) => new X509Certificate(text);
  const credentials = readChecked(
    address.credentialsFile,
    "--nats-creds",
    "a user's JWT and seed, as nsc writes them",
    (text) => authenticatorOf(text)("nonce"),
  );
  // nsc and nk write the seed on a line of its own, the former between comments.
  const signerOf = (text: string) => nkeyAuthenticator(Buffer.from(/^\s*(SU[A-Z2-7]+)\s*$/m.exec(text)?.[1] ?? "?"));
  const seed = readChecked(address.nkeyFile, "--nats-nkey", "a user's seed, which starts with SU", (text) =>
    signerOf(text)("nonce"),
  );
  const ca = readChecked(address.caFile, "--nats-ca", "a certificate in PEM", certificateOf);
  const cert = readChecked(address.certFile, "--nats-cert", "a certificate in PEM", certificateOf);
  const key = readChecked(address.keyFile, "--nats-key", "the unencrypted PEM key of --nats-cert", (text) =>
    createSecureContext({ cert, key: text }),
  );
  const requiresTls = (ca ?? cert) !== undefined || address.servers.some((server) => server.startsWith("tls:"));
  // The client hands options that it does not know on to node:tls.
  const tls = {
    ca,
    cert,
    key,
    checkServerIdentity: address.own && cert ? sameCertificate(cert) : identityCheck(address),
  };
  return {
    ...(address.token ? { token: address.token } : {}),
    ...(address.user ? { user: address.user, pass: address.password } : {}),
    ...(credentials ? { authenticator: authenticatorOf(credentials) } : {}),
    ...(seed ? { authenticator: signerOf(seed) } : {}),
    ...(requiresTls ? { tls } : {}),
  };
}
