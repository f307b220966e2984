import { Worker } from "node:worker_threads";
import { bundledFile } from "@systole/cluster";
import { type HeartbeatOrders, overLastLine, StatusBoard } from "./status-board.ts";

const QUIET_MS = 500;
const REDRAW_MS = 100;

const columns = (): number => process.stderr.columns || 80;

/**
 * What a command is doing, on stderr. On a terminal it is one line that rewrites itself. In a pipe it is a
 * line after each long silence. A short command shows neither.
 */
export class StatusLine {
  private readonly board = new StatusBoard();
  private readonly write = process.stderr.write.bind(process.stderr);
  private usual = "";

  /** From now until `stop`, no silence lasts long. `usual` is said while nothing more exact is shown. */
  start(usual: string, inPipe: "lines" | "log" | "nothing"): void {
    const style = process.stderr.isTTY ? "terminal" : inPipe;
    if (style === "nothing") return;
    this.usual = usual;
    this.board.text = usual;
    this.follow(process.stderr);
    if (style === "terminal" && process.stdout.isTTY) this.follow(process.stdout);
    const { memory, startedMs } = this.board;
    const workerData: HeartbeatOrders = { memory, startedMs, style, columns: columns() };
    try {
      new Worker(bundledFile("heartbeat.js"), { workerData, execArgv: [], env: {} }).on("error", () => {}).unref();
    } catch {
      // Where threads or descriptors have run out, the command matters more than its progress.
    }
  }

  stop(): void {
    this.usual = "";
    this.clear();
  }

  show(text: string): void {
    const { board } = this;
    board.text = text;
    board.isOnce = false;
    if (!process.stderr.isTTY || board.isHeld || board.elapsedMs < QUIET_MS || board.silentMs < REDRAW_MS) return;
    board.noteSpoke();
    board.swapDrawn(true);
    this.write(overLastLine(text, columns()));
  }

  /** For a wait that is the user's own doing, and may last for days. A pipe is told of it only once. */
  showOnce(text: string): void {
    this.board.text = text;
    this.board.isOnce = true;
  }

  /** What was shown is over. */
  clear(): void {
    this.board.text = this.usual;
    this.board.isOnce = false;
    this.erase();
  }

  private erase(): void {
    if (this.board.swapDrawn(false)) this.write(overLastLine("", columns()));
  }

  /** Any other output ends a silence, and must not land on the status line. */
  private follow(stream: NodeJS.WriteStream): void {
    const write = stream.write.bind(stream) as (chunk: string | Uint8Array, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      if (chunk.length === 0) return write(chunk, ...rest);
      this.board.isHeld = true;
      this.erase();
      const hasRoom = write(chunk, ...rest);
      this.board.noteSpoke();
      this.board.isHeld = !["\n", 0x0a].includes(chunk[chunk.length - 1]);
      return hasRoom;
    };
  }
}
