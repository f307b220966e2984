import { type ChildProcess, spawn } from "node:child_process";

const STDERR_KEPT = 2000;

export interface Child {
  readonly process: ChildProcess;
  /** Resolves, with how it ended, once the process is gone. */
  readonly ended: Promise<string>;
}

/** What to do about a child that ended this way as it started, where the machine's own limits are the cause. */
export function limitRemedy(how: string): string | undefined {
  if (/\bE[MN]FILE\b/.test(how)) return "raise ulimit -n, or use fewer --hosts";
  if (/\b(EAGAIN|ENOMEM)\b/.test(how)) return "raise the limit on processes or memory, or use fewer --hosts";
  return how.includes("systole-broker-") && /\bE[A-Z]+: /.test(how)
    ? "set TMPDIR to a folder that you can write"
    : undefined;
}

/** The sentence, remedy and all, with which a host gave up on its broker. */
export function brokerWords(how: string): string | undefined {
  return /\(((?:Refused by|Cannot connect to) the broker.*)\)$/.exec(how)?.[1];
}

/**
 * Options meant for the parent, such as --inspect or a loader, would break or bloat a child, and
 * secrets reach it in its orders. Reading extra certificates takes Node longer than the rest of its start.
 */
export function childEnvironment(mayUseTls: boolean): NodeJS.ProcessEnv {
  const dropped = ["NODE_OPTIONS", "NATS_URL", "SYSTOLE_NATS_TOKEN", "SYSTOLE_NATS_PASSWORD"];
  if (!mayUseTls) dropped.push("NODE_EXTRA_CA_CERTS");
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !dropped.includes(name)));
}

/** Starts Node with `args`, which name a bundled script that calls `followParent`. */
export function spawnChild(
  args: readonly string[],
  orders: unknown,
  stdout: "pipe" | "ignore",
  env = childEnvironment(false),
): Child {
  // Its own process group: Ctrl-C goes to the parent alone, which still needs its children.
  const child = spawn(process.execPath, args, {
    stdio: ["pipe", stdout, "pipe"],
    detached: true,
    windowsHide: true,
    env,
  });
  let stderr = "";
  child.stderr?.on("data", (chunk: Buffer) => {
    stderr = (stderr + chunk.toString()).slice(-STDERR_KEPT);
  });
  // A child that dies at once closes the pipe; `ended` tells of that.
  child.stdin?.on("error", () => {});
  child.stdin?.write(`${JSON.stringify(orders)}\n`);
  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(`failed (${error.message})`));
    child.on("close", (code, signal) => {
      const lines = stderr.trim().split("\n");
      const said = lines.find((line) => /error/i.test(line)) ?? lines.at(-1);
      resolve(`${signal ? `was killed by ${signal}` : `exited with status ${code}`}${said ? ` (${said.trim()})` : ""}`);
    });
  });
  return { process: child, ended };
}
