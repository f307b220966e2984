import { rmSync, statSync, writeFileSync } from "node:fs";
import { messageOf } from "@systole/fabric";
import { InputError } from "@systole/rns";

const INTERVAL_MS = 1000;

/** An empty file that is written every second while a service is well. Without a path, it does nothing. */
export class HealthFile {
  private readonly path: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  /** An old file must not pass for health, and a bad path is better found now than after a wait. */
  constructor(path: string | undefined) {
    this.path = path;
    if (!path) return;
    try {
      // A mistyped path must not cost anyone a file.
      const found = statSync(path, { throwIfNoEntry: false });
      if (found && !(found.isFile() && found.size === 0)) throw new Error("it is not an empty file");
      writeFileSync(path, "");
      rmSync(path, { force: true });
    } catch (error) {
      throw new InputError(`Cannot use ${path} as --health-file (${messageOf(error)}); choose another path.`);
    }
  }

  show(well: boolean): void {
    const { path } = this;
    clearInterval(this.timer);
    if (!path || this.closed) return;
    const update = (): void => {
      try {
        if (well) writeFileSync(path, "");
        else rmSync(path, { force: true });
      } catch {
        // The health check fails, which says as much.
      }
    };
    update();
    if (well) this.timer = setInterval(update, INTERVAL_MS);
  }

  close(): void {
    this.show(false);
    this.closed = true;
  }
}
