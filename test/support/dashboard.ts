import { start } from "./cli.ts";

/** `systole dashboard` on a free port, once it has printed its URL. It is killed when the test ends. */
export async function startDashboard(flags: string[] = [], options = {}) {
  const cli = start(["dashboard", ...(flags.includes("--port") ? [] : ["--port", "0"]), ...flags], options);
  const [, url, origin, token] = await cli.waitFor(/^((http:\/\/[^/]+)\/#token=(\S+))\n/, "stdout");
  return { ...cli, url, origin, token };
}
