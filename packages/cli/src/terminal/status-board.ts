// What the main thread and the heartbeat's thread share. A race between them can garble one line, and no more.

const [SPOKE_MS, IS_HELD, IS_DRAWN, IS_ONCE, TEXT_LENGTH, WORDS] = [0, 1, 2, 3, 4, 5];
const TEXT_BYTES = 400;

export interface HeartbeatOrders {
  readonly memory: SharedArrayBuffer;
  /** By Date.now, which both threads have in common. */
  readonly startedMs: number;
  /** A line that rewrites itself, lines in a pipe, or entries of a JSON log. */
  readonly style: "terminal" | "lines" | "log";
  readonly columns: number;
}

export class StatusBoard {
  readonly memory: SharedArrayBuffer;
  readonly startedMs: number;
  private readonly words: Int32Array;
  private readonly bytes: Buffer;

  constructor(memory = new SharedArrayBuffer(4 * WORDS + TEXT_BYTES), startedMs = Date.now()) {
    this.memory = memory;
    this.startedMs = startedMs;
    this.words = new Int32Array(memory, 0, WORDS);
    this.bytes = Buffer.from(memory, 4 * WORDS);
  }

  get elapsedMs(): number {
    return Date.now() - this.startedMs;
  }

  /** Since the user last saw anything. The difference stays right when 32 bits of milliseconds run over. */
  get silentMs(): number {
    return (this.elapsedMs - Atomics.load(this.words, SPOKE_MS)) | 0;
  }

  noteSpoke(): void {
    Atomics.store(this.words, SPOKE_MS, this.elapsedMs);
  }

  /** What the command is doing. While it is empty, the heartbeat says nothing. */
  get text(): string {
    return this.bytes.toString("utf8", 0, Atomics.load(this.words, TEXT_LENGTH));
  }

  set text(text: string) {
    Atomics.store(this.words, TEXT_LENGTH, this.bytes.write(text));
  }

  /** Set while a line of other output, such as a prompt, is unfinished. */
  get isHeld(): boolean {
    return Atomics.load(this.words, IS_HELD) === 1;
  }

  set isHeld(isHeld: boolean) {
    Atomics.store(this.words, IS_HELD, Number(isHeld));
  }

  /** Set if the text is not worth repeating. */
  get isOnce(): boolean {
    return Atomics.load(this.words, IS_ONCE) === 1;
  }

  set isOnce(isOnce: boolean) {
    Atomics.store(this.words, IS_ONCE, Number(isOnce));
  }

  /** Notes whether the terminal shows a status line, and returns whether it did. */
  swapDrawn(isDrawn: boolean): boolean {
    return Atomics.exchange(this.words, IS_DRAWN, Number(isDrawn)) === 1;
  }
}

/** Text that replaces the terminal's last line. */
export function overLastLine(text: string, columns: number): string {
  return `\r${text.slice(0, columns - 1)}\x1b[K`;
}
