import { type ChildProcess, spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import { ClusterError } from "@systole/fabric";
import type { BlockHalt } from "./block-rtl.ts";

// hardware/rtl/block/sim/block_simulator.cpp has the layout of requests and answers.
const HEADER_BYTES = 24;
const HALTS = [undefined, "stuck", "loops", "finished", "stopped", "crashed"] as const;
const KEPT_OUTPUT = 2000;

export type Simulated =
  | { readonly halt: undefined; readonly cycles: number; readonly outputs: Buffer }
  | { readonly halt: BlockHalt; readonly lane: number };

interface Pending {
  readonly bytes: number;
  resolve(answer: Simulated): void;
  reject(error: Error): void;
}

/** A process that simulates a user's block. It answers requests in their order, and ends with its host. */
export class Simulator {
  private readonly child: ChildProcess;
  private readonly channel: Duplex;
  private readonly pending: Pending[] = [];
  private unread: Buffer = Buffer.alloc(0);
  private output = "";

  constructor(program: string) {
    // In a group of its own, Ctrl-C does not reach it and pass for a crash.
    this.child = spawn(program, [], { detached: true, stdio: ["ignore", "pipe", "pipe", "pipe"] });
    this.channel = this.child.stdio[3] as Duplex;
    for (const stream of [this.child.stdout, this.child.stderr])
      stream?.on("data", (data) => (this.output = (this.output + data).slice(-KEPT_OUTPUT)));
    this.channel.on("data", (data: Buffer) => this.read(data)).on("error", () => {});
    this.child.on("error", (error) =>
      this.pending.shift()?.reject(new ClusterError(`Cannot start the block's simulation (${error.message}).`)),
    );
    // A halt is told only now, when all that the block printed has come.
    this.child.on("close", (status, signal) => this.halt(signal ?? `exit status ${status}`));
  }

  /** `outputBytes` is the length of the answer's outputs. After a halt, later requests get no answer. */
  play(request: Uint8Array, outputBytes: number): Promise<Simulated> {
    this.channel.write(request);
    return new Promise((resolve, reject) => this.pending.push({ bytes: HEADER_BYTES + outputBytes, resolve, reject }));
  }

  close(): void {
    this.pending.length = 0;
    this.child.kill("SIGKILL");
  }

  private header(word: number): number | undefined {
    return this.unread.length < HEADER_BYTES ? undefined : this.unread.readUInt32LE(8 * word);
  }

  private read(data: Buffer): void {
    this.unread = this.unread.length > 0 ? Buffer.concat([this.unread, data]) : data;
    while (this.pending.length > 0 && this.header(0) === 0 && this.unread.length >= this.pending[0].bytes) {
      const { bytes, resolve } = this.pending.shift() as Pending;
      resolve({ halt: undefined, cycles: this.header(2) ?? 0, outputs: this.unread.subarray(HEADER_BYTES, bytes) });
      this.unread = this.unread.subarray(bytes);
    }
  }

  private halt(ending: string): void {
    const kind = HALTS[this.header(0) ?? 0] ?? "crashed";
    const output = kind === "crashed" ? `${this.output.trimEnd()}\n${ending}` : this.output;
    const halt = { kind, cycles: this.header(2) ?? 0, output: output.trim() };
    this.pending.shift()?.resolve({ halt, lane: this.header(1) ?? 0 });
  }
}
