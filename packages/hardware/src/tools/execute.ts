import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { InputError } from "@systole/rns";

const FROM_SCRIPT = "on Debian 12, which lacks it: scripts/install-fpga-tools.sh in Systole's source";

/** Each tool's name for people, the flag that prints its version, and how to get it. */
export const TOOLS = {
  yosys: { title: "Yosys", version: "-V", install: "yosys" },
  sta: { title: "OpenSTA", version: "-version", install: "opensta" },
  iverilog: { title: "Icarus Verilog", version: "-V", install: "iverilog" },
  vvp: { title: "vvp", version: "-V", install: "iverilog" },
  verilator: { title: "Verilator", version: "--version", install: "verilator g++ make" },
  make: { title: "Make", version: "--version", install: "make g++" },
  "nextpnr-ecp5": { title: "nextpnr", version: "--version", install: `nextpnr-ecp5; ${FROM_SCRIPT}` },
  ecppack: { title: "ecppack", version: "--version", install: `fpga-trellis; ${FROM_SCRIPT}` },
} as const;

export type ToolName = keyof typeof TOOLS;
export type ToolCommand = readonly [tool: ToolName, ...args: string[]];

export interface Execution {
  readonly cwd: string;
  readonly signal?: AbortSignal | undefined;
  /** What an error says that the tool failed on: "this library". */
  readonly subject?: string | undefined;
  /** Gets each line as the tool prints it. */
  readonly onLine?: ((line: string) => void) | undefined;
}

/** A tool ran, and failed. */
export class ToolFailure extends InputError {
  /** All that it printed. */
  readonly output: string;

  constructor(message: string, output: string) {
    super(message);
    this.output = output;
  }
}

/** Runs one tool, and returns what it printed. */
export function execute([tool, ...args]: ToolCommand, { cwd, signal, subject, onLine }: Execution): Promise<string> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    // Yosys starts ABC, so an interrupt goes to a process group of their own, and their scratch files to `cwd`.
    // That path is relative, since Yosys hands it to ABC without quotes.
    const env = { ...process.env, TMPDIR: "." };
    const child = spawn(tool, args, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) => {
        output += `${line}\n`;
        onLine?.(line);
      });
    }
    const stop = (): void => {
      if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGKILL");
    };
    signal?.addEventListener("abort", stop);
    process.on("exit", stop);
    child.on("error", () =>
      reject(new InputError(`Cannot run ${tool}; install it (on Debian: apt-get install ${TOOLS[tool].install}).`)),
    );
    child.on("close", (status, killer) => {
      signal?.removeEventListener("abort", stop);
      process.off("exit", stop);
      const complaint = /^.*\berror:.*$/im.exec(output)?.[0].trim().slice(0, 300);
      const cause = complaint ?? `it ended with ${killer ?? status}`;
      if (signal?.aborted) reject(signal.reason);
      else if (status === 0 && !complaint) resolve(output);
      else reject(new ToolFailure(`${tool} failed on ${subject ?? "this library"}: ${cause}`, output));
    });
  });
}
