import { createHash, type Hash } from "node:crypto";
import { appendFileSync, lstatSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "@systole/fabric";
import { InputError, invariant } from "@systole/rns";

const MANIFEST_FORMAT = 1;
// No part starts with a dot, so a path cannot leave the folder.
const PLAIN_PATH = /^\w[\w.-]*(\/\w[\w.-]*)*$/;

const quoted = (path: string): string => JSON.stringify(path);

function digestOf(path: string): string {
  return createHash("sha256").update(readFileSync(path)).digest("hex");
}

/**
 * The folder of one export. Files are staged, and moved in only when all are complete. The
 * manifest lists them with their hashes, and a later export replaces or removes only files that
 * still match it: everything else there is the user's.
 */
export class ExportFolder {
  readonly manifestName: string;
  private readonly root: string;
  private readonly kind: string;
  private readonly staged = new Map<string, Hash>();
  private readonly earlier: ReadonlyMap<string, unknown>;
  private readonly staging: string;

  constructor(root: string, kind: string) {
    this.root = root;
    this.kind = kind;
    this.manifestName = `${kind}-manifest.json`;
    this.earlier = this.guarded(() => {
      mkdirSync(root, { recursive: true });
      return this.readManifest();
    });
    this.staging = this.guarded(() => mkdtempSync(join(root, ".systole-")));
  }

  /** Adds `text` to the file, which the first call creates. */
  write(path: string, text: string | Uint8Array): void {
    this.guarded(() => {
      if (!this.staged.has(path)) {
        invariant(PLAIN_PATH.test(path), `${path} is a plain relative path`);
        this.requireReplaceable(path);
        mkdirSync(dirname(join(this.staging, path)), { recursive: true });
        this.staged.set(path, createHash("sha256"));
      }
      appendFileSync(join(this.staging, path), text);
      this.staged.get(path)?.update(text);
    });
  }

  /** Moves the files in, and returns how many there are. It is synchronous, so Ctrl-C cannot cut it short. */
  commit(manifest: object): number {
    return this.guarded(() => {
      const files = Object.fromEntries([...this.staged].map(([path, hash]) => [path, hash.digest("hex")]));
      const text = JSON.stringify({ format: MANIFEST_FORMAT, export: this.kind, ...manifest, files }, null, 2);
      appendFileSync(join(this.staging, this.manifestName), `${text}\n`);
      // A long export leaves time to edit a file after its first check.
      for (const path of this.staged.keys()) this.requireReplaceable(path);
      const paths = [...this.staged.keys(), this.manifestName];
      for (const folder of new Set(paths.map(dirname))) mkdirSync(join(this.root, folder), { recursive: true });
      for (const path of this.earlier.keys()) {
        if (!this.staged.has(path) && this.isUntouched(path)) rmSync(join(this.root, path));
      }
      for (const path of paths) renameSync(join(this.staging, path), join(this.root, path));
      return paths.length;
    });
  }

  /** Drops whatever was not committed. */
  close(): void {
    rmSync(this.staging, { recursive: true, force: true });
  }

  private readManifest(): Map<string, unknown> {
    const path = join(this.root, this.manifestName);
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (!found) return new Map();
    let manifest: { format?: unknown; export?: unknown; files?: unknown } | null = null;
    try {
      if (found.isFile()) manifest = JSON.parse(readFileSync(path, "utf8"));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
    if (manifest?.export !== this.kind || manifest.format !== MANIFEST_FORMAT || !manifest.files) {
      throw new InputError(
        `${quoted(path)} is not a format ${MANIFEST_FORMAT} manifest of export ${this.kind}; move it, or choose another --out.`,
      );
    }
    return new Map(Object.entries(manifest.files).filter(([file]) => PLAIN_PATH.test(file)));
  }

  private isUntouched(path: string): boolean {
    const target = join(this.root, path);
    const isFile = lstatSync(target, { throwIfNoEntry: false })?.isFile() ?? false;
    return isFile && this.earlier.get(path) === digestOf(target);
  }

  private requireReplaceable(path: string): void {
    const target = join(this.root, path);
    if (!lstatSync(target, { throwIfNoEntry: false }) || this.isUntouched(path)) return;
    const why = this.earlier.has(path) ? "has been changed since it was exported" : "is not from an earlier export";
    throw new InputError(`${quoted(target)} ${why}, and would be overwritten; move it, or choose another --out.`);
  }

  private guarded<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Error && "syscall" in error)) throw error;
      const cause = messageOf(error).split(",")[0];
      throw new InputError(`Cannot write into ${quoted(this.root)} (${cause}); choose another --out.`);
    }
  }
}
