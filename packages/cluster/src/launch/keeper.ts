// Runs nats-server, which has no way to follow its parent, and stops it when Systole is gone.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { followParent } from "./lifeline.ts";

export interface KeeperOrders {
  readonly binary: string;
  readonly config: string;
  /** Under a CPU quota, threads that look for work would use it up. */
  readonly threads: number;
}

/** A line on stdout once the server has started, another once it listens, and one for each complaint. */
export interface KeeperNews {
  readonly pid: number | undefined;
  readonly port?: number;
  readonly monitorUrl?: string;
  readonly complaint?: string;
}

let stop = (): void => process.exit(0);

followParent<KeeperOrders>(
  ({ binary, config, threads }) => {
    // Only this user can read the folder, and it goes as soon as the server has read the token.
    const folder = mkdtempSync(join(tmpdir(), "systole-broker-"));
    const clean = (): void => rmSync(folder, { recursive: true, force: true });
    const tell = (news: KeeperNews): void => void process.stdout.write(`${JSON.stringify(news)}\n`);
    process.on("exit", clean);
    process.stdout.on("error", () => stop());
    writeFileSync(join(folder, "nats.conf"), config, { mode: 0o600 });
    // Its heap is small and frames churn it, so collecting less often speeds a run by 5 to 10%.
    const env = { GOGC: "400", GOMAXPROCS: String(threads), ...process.env };
    const server = spawn(binary, ["-c", join(folder, "nats.conf")], { stdio: ["ignore", "ignore", "pipe"], env });
    stop = () => server.kill("SIGKILL");
    tell({ pid: server.pid });
    let monitorUrl = "";
    let port = 0;
    let complaint = "";
    createInterface({ input: server.stderr }).on("line", (line) => {
      if (!line.includes("[INF]")) complaint = line;
      const [, warning] = /\[(?:WRN|ERR)\] (.*)/.exec(line) ?? [];
      if (warning) tell({ pid: server.pid, complaint: warning });
      const monitor = /http monitor on (\S+)/.exec(line);
      if (monitor) monitorUrl = `http://${monitor[1]}`;
      port = Number(/client connections on \S+:(\d+)/.exec(line)?.[1] ?? port);
      if (!line.includes("Server is ready")) return;
      clean();
      tell({ pid: server.pid, port, monitorUrl });
    });
    const report = (how: string): void => {
      process.stderr.write(how);
      process.exit(1);
    };
    server.on("error", (error) => report(error.message));
    server.on("close", (code, signal) => report(signal ? `nats-server got ${signal}` : complaint || `status ${code}`));
  },
  () => stop(),
);

for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => stop());
