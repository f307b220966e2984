import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";

/**
 * Why a request is refused, if it is. Another site can point a name of its own at this machine,
 * so only addresses, localhost and the public URL's name are served. The port is free, since a
 * container's may be published under any number.
 */
export function refusal({ host = "", origin }: IncomingHttpHeaders, publicUrl: URL | undefined): string | undefined {
  const asked = /^[\w.:[\]-]+$/.test(host) ? URL.parse(`http://${host}`) : null;
  const name = asked?.hostname ?? "";
  if (!asked || !(name === "localhost" || name === publicUrl?.hostname || isIP(name.replace(/^\[|\]$/g, "")))) {
    return "This dashboard does not answer to that host name; open it by its address, or start it with --public-url.";
  }
  // Browsers name the page behind every WebSocket and POST. Other programs are held by the token alone.
  if (origin === undefined || origin === asked.origin || origin === publicUrl?.origin) return undefined;
  return "This dashboard serves only its own page; open the URL that it printed.";
}

export function isToken(given: string, token: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

export const NO_TOKEN = "That needs the token; open the whole URL that systole dashboard printed.";
