import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";

// A CRC finds damage, which is all that is asked of it, and spares each host the memory that node:crypto takes.
const SEAL_BYTES = 4;
/** Without it, a file of zeros would pass: the CRC of nothing is 0. */
const SEED = 0x5157;

export function checksum(bytes: Uint8Array): number {
  return crc32(bytes, SEED);
}

/** Returns once the file's bytes are on the disk. */
export function syncFile(path: string): void {
  // Windows syncs only through a handle that may write.
  const descriptor = openSync(path, process.platform === "win32" ? "r+" : "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A new or renamed file survives a power cut only once its folder is synced too. */
export function syncFolder(path: string): void {
  try {
    syncFile(path);
  } catch {
    // Windows and some network file systems cannot, and need not.
  }
}

/** Writes `bytes` and their checksum. A reader sees the old file or the new one, never a part. */
export function writeSealed(path: string, bytes: Uint8Array): void {
  const seal = Buffer.alloc(SEAL_BYTES);
  seal.writeUInt32LE(checksum(bytes));
  const part = `${path}.${process.pid}.part`;
  try {
    writeFileSync(part, Buffer.concat([bytes, seal]));
    syncFile(part);
    renameSync(part, path);
  } finally {
    rmSync(part, { force: true });
  }
  syncFolder(dirname(path));
}

/** What `writeSealed` wrote, or undefined if the file is missing or damaged. */
export function readSealed(path: string): Buffer | undefined {
  try {
    const file = readFileSync(path);
    const seal = file.readUInt32LE(file.length - SEAL_BYTES);
    const bytes = file.subarray(0, -SEAL_BYTES);
    return checksum(bytes) === seal ? bytes : undefined;
  } catch {
    return undefined;
  }
}
