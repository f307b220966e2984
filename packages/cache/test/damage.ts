import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";

/** Through a new file, since a process may still have the old one mapped. */
const rewriting = (change) => (path) => {
  writeFileSync(`${path}.new`, change(readFileSync(path)), { mode: statSync(path).mode });
  renameSync(`${path}.new`, path);
};

/** What a power cut, a full disk or a bad sector does to a file. */
export const DAMAGES = {
  cut: rewriting((bytes) => bytes.subarray(0, bytes.length >> 1)),
  emptied: rewriting(() => ""),
  flipped: rewriting((bytes) =>
    bytes.fill(bytes[bytes.length >> 1] ^ 0xff, bytes.length >> 1, (bytes.length >> 1) + 1),
  ),
  zeroed: rewriting((bytes) => bytes.fill(0)),
  removed: rmSync,
};
