import { createReadStream, readFileSync, statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";

export const SMALL_FILE_BYTES = 2 ** 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file. Check the path",
  ENOTDIR: "there is no such file. Check the path",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission is denied. Check who may read it",
};

/** What messages call a path, where `-` is standard input. */
export function sourceName(path: string): string {
  return path === "-" ? "standard input" : printable(path);
}

function cannotRead(path: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`Cannot read ${sourceName(path)}: ${CAUSES[code] ?? printable(message)}.`);
}

/** The bytes of a file, or of standard input for `-`, as they arrive. */
export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === "-" ? process.stdin : createReadStream(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export interface MeteredFile {
  readonly chunks: AsyncIterable<Uint8Array>;
  /** From 0 to 1; undefined where the size is not known, as for a pipe. */
  readonly shareRead: number | undefined;
}

/** `readChunks`, for work that shows how far it has come. */
export async function meterFile(path: string): Promise<MeteredFile> {
  const found = path === "-" ? undefined : await stat(path).catch(() => undefined);
  let readBytes = 0;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of readChunks(path)) {
      readBytes += chunk.length;
      yield chunk;
    }
  }
  return {
    chunks: chunks(),
    get shareRead() {
      return found?.isFile() && found.size > 0 ? Math.min(1, readBytes / found.size) : undefined;
    },
  };
}

/** The start of a stream: all of it, or `limitBytes` + 1 bytes to show that there is more. */
export async function collect(source: AsyncIterable<Uint8Array>, limitBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of source) {
    chunks.push(chunk);
    sizeBytes += chunk.length;
    if (sizeBytes > limitBytes) break;
  }
  return Buffer.concat(chunks, Math.min(sizeBytes, limitBytes + 1));
}

/** A whole file of a kind that is never large, such as "a key". */
export async function readSmallFile(path: string, kind: string): Promise<Buffer> {
  const bytes = await collect(readChunks(path), SMALL_FILE_BYTES);
  checkSmall(path, kind, bytes.length);
  return bytes;
}

export function readSmallFileSync(path: string, kind: string): Buffer {
  try {
    const found = statSync(path);
    if (!found.isFile() && !found.isDirectory()) throw new Error("it is not a plain file");
    checkSmall(path, kind, found.size);
    return readFileSync(path);
  } catch (error) {
    throw error instanceof InputError ? error : cannotRead(path, error);
  }
}

function checkSmall(path: string, kind: string, sizeBytes: number): void {
  if (sizeBytes <= SMALL_FILE_BYTES) return;
  throw new InputError(
    `${sourceName(path)} is larger than 1 MiB, the limit for ${kind}. Check that it is the right file.`,
  );
}
