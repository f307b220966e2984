// JSON Lines. The first names the format and the command; each of the others is a finished batch.
// A command and its cases may hold secrets, so only their hashes are written.
import { createHash } from "node:crypto";
import { type FileHandle, open, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { syncFolder } from "@systole/cache";
import { messageOf } from "@systole/fabric";
import { flagOf } from "@systole/options";
import { printable } from "@systole/options/text";
import { hex, InputError } from "@systole/rns";
import type { Journal, JournalEntry, JournalKey } from "@systole/runner";
import { makeFolderFor } from "../files/folders.ts";

export const JOURNAL_FORMAT = 1;
const OPENING = '{"systole":"journal",';
// A write survives SIGKILL at once. A power cut loses at most this much.
const SYNC_MS = 1000;
const LF = 0x0a;

type Command = Readonly<Record<string, unknown>>;
type Hashes = Readonly<Record<string, string>>;

interface BatchLine {
  /** Hashes of the positions, and of the cases at them. */
  readonly batch: string;
  readonly cases: string;
  readonly count: number;
  readonly operationPs: number;
  readonly values?: readonly (string | readonly string[])[] | undefined;
}

function digest(value: unknown): string {
  const text = JSON.stringify(value ?? null, (_, part) => (typeof part === "bigint" ? part.toString(32) : part));
  return createHash("sha256").update(text).digest("hex").slice(0, 24);
}

function hashesOf(command: Command): Hashes {
  const given = Object.entries(command).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, digest(value)]));
}

/** Undefined if it is torn or damaged. */
function readBatchLine(bytes: Buffer): BatchLine | undefined {
  try {
    const { check, ...line } = JSON.parse(bytes.toString());
    return check === digest(line) ? line : undefined;
  } catch {
    return undefined;
  }
}

/** Each line that has its end, with where it starts. */
async function* linesOf(handle: FileHandle): AsyncGenerator<[bytes: Buffer, at: number]> {
  let [parts, at]: [Buffer[], number] = [[], 0];
  for await (const chunk of handle.createReadStream({ start: 0, autoClose: false }) as AsyncIterable<Buffer>) {
    let from = 0;
    for (let end = chunk.indexOf(LF) + 1; end > 0; end = chunk.indexOf(LF, from) + 1) {
      const line = Buffer.concat([...parts, chunk.subarray(from, end)]);
      yield [line, at];
      [parts, at, from] = [[], at + line.length, end];
    }
    parts.push(chunk.subarray(from));
  }
}

export class JournalFile implements Journal {
  /** Cases that earlier runs finished. */
  found = 0;
  private readonly name: string;
  private readonly handle: FileHandle;
  /** Where each earlier batch's line is, since the values of all might not fit in memory. */
  private readonly index = new Map<string, { readonly at: number; readonly length: number }>();
  private end = 0;
  private writing: Promise<unknown> = Promise.resolve();
  private syncTimer: NodeJS.Timeout | undefined;

  private constructor(path: string, handle: FileHandle) {
    this.name = `The journal ${printable(path)}`;
    this.handle = handle;
  }

  /**
   * Makes the file, or takes up one that the same `command` wrote. Any other file is left as it is.
   * An earlier release knew fewer options, so one that the file lacks counts as having its value in `defaults`.
   */
  static async open(path: string, command: Command, defaults: Command = {}): Promise<JournalFile> {
    let handle: FileHandle | undefined;
    try {
      const existing = await stat(path).catch(() => undefined);
      if (existing && !existing.isFile()) throw new Error("it is not a file");
      const madeFolders = await makeFolderFor(path);
      // Not for append: Windows refuses to truncate through such a handle.
      handle = await open(path, existing ? "r+" : "wx+", 0o600);
      // Syncing the file keeps its bytes through a power cut, but not its name.
      for (const made of existing ? [] : [path, ...madeFolders]) syncFolder(dirname(made));
      const journal = new JournalFile(path, handle);
      await journal.load(command, defaults);
      return journal;
    } catch (error) {
      await handle?.close();
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot use ${printable(path)} as --journal (${messageOf(error)}); choose another path.`);
    }
  }

  async find({ cases, positions }: JournalKey): Promise<JournalEntry | undefined> {
    const place = this.index.size > 0 ? this.index.get(digest(positions)) : undefined;
    if (!place) return undefined;
    const { buffer } = await this.handle.read(Buffer.alloc(place.length), 0, place.length, place.at);
    const line = readBatchLine(buffer);
    if (!line) return undefined;
    if (line.cases !== digest(cases)) throw this.refusal("was written for other cases: the input has changed");
    const values = line.values?.map((value) => (typeof value === "string" ? BigInt(value) : value.map(BigInt)));
    return { operationPs: line.operationPs, values };
  }

  add({ cases, positions }: JournalKey, { operationPs, values }: JournalEntry): Promise<void> {
    const line: BatchLine = {
      batch: digest(positions),
      cases: digest(cases),
      count: cases.length,
      operationPs,
      values: values?.map((value) => (typeof value === "bigint" ? hex(value) : value.map(hex))),
    };
    return this.append({ ...line, check: digest(line) });
  }

  async close(): Promise<void> {
    clearTimeout(this.syncTimer);
    await this.inTurn(() => this.handle.datasync()).finally(() => this.handle.close());
  }

  private refusal(why: string): InputError {
    return new InputError(`${this.name} ${why}; give --journal another file, or remove it to start again.`);
  }

  private async load(command: Command, defaults: Command): Promise<void> {
    const hashes = hashesOf(command);
    const { buffer, bytesRead } = await this.handle.read(Buffer.alloc(OPENING.length), 0, OPENING.length, 0);
    if (!OPENING.startsWith(buffer.toString("latin1", 0, bytesRead)))
      throw new InputError(`${this.name} is another kind of file; give --journal a new one.`);
    for await (const [bytes, at] of linesOf(this.handle)) {
      const line = at === 0 ? undefined : readBatchLine(bytes);
      if (at === 0) this.checkHeading(bytes, hashes, hashesOf(defaults));
      // After a power cut, whole lines can follow a hole.
      else if (!line) continue;
      else {
        if (!this.index.has(line.batch)) this.found += line.count;
        this.index.set(line.batch, { at, length: bytes.length });
      }
      this.end = at + bytes.length;
    }
    await this.handle.truncate(this.end);
    if (this.end === 0) await this.append({ systole: "journal", format: JOURNAL_FORMAT, command: hashes });
  }

  private checkHeading(bytes: Buffer, hashes: Hashes, defaults: Hashes): void {
    const { format, command } = JSON.parse(bytes.toString());
    if (format !== JOURNAL_FORMAT)
      throw this.refusal(`has format ${printable(String(format))}, and this Systole reads ${JOURNAL_FORMAT}`);
    const written = { ...defaults, ...command };
    const differing = Object.keys({ ...hashes, ...written }).filter((name) => hashes[name] !== written[name]);
    if (differing.length === 0) return;
    const named = differing.map((name) => (name === "file" ? "the file" : printable(flagOf(name)))).join(", ");
    throw this.refusal(
      `belongs to another command${differing.includes("command") ? "" : `, which differs in ${named}`}`,
    );
  }

  private append(line: object): Promise<void> {
    const bytes = Buffer.from(`${JSON.stringify(line)}\n`);
    this.syncTimer ??= setTimeout(() => {
      this.syncTimer = undefined;
      // A failure shows at the next write.
      this.inTurn(() => this.handle.datasync()).catch(() => {});
    }, SYNC_MS).unref();
    return this.inTurn(async () => {
      for (let done = 0; done < bytes.length; )
        done += (await this.handle.write(bytes, done, bytes.length - done, this.end + done)).bytesWritten;
      this.end += bytes.length;
    });
  }

  private async inTurn(task: () => Promise<void>): Promise<void> {
    this.writing = this.writing.then(task);
    await this.writing.catch((error) => {
      throw new InputError(`${this.name} cannot be written (${messageOf(error)}); free some space, and run again.`);
    });
  }
}
