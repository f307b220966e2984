import { count, percent, wallTime } from "@systole/options/text";
import type { Progress } from "@systole/runner";

const QUIET_MS = 500;
const REDRAW_MS = 100;
const TICK_MS = 1000;

/** One line on stderr that rewrites itself. It stays away from pipes, and from short runs. */
export class StatusLine {
  private readonly startedMs = performance.now();
  private drawnMs = 0;
  private shown = false;

  show(text: string): void {
    const nowMs = performance.now();
    if (!process.stderr.isTTY || nowMs - this.startedMs < QUIET_MS || nowMs - this.drawnMs < REDRAW_MS) return;
    [this.drawnMs, this.shown] = [nowMs, true];
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  /** Shows `text` with the time that has passed, until the returned function is called. */
  tick(text: string): () => void {
    const fromMs = performance.now();
    const show = (): void => this.show(`${text} · ${Math.round((performance.now() - fromMs) / 1000)} s`);
    const timer = setInterval(show, TICK_MS).unref();
    return () => clearInterval(timer);
  }

  clear(): void {
    if (this.shown) process.stderr.write("\r\x1b[K");
    this.shown = false;
  }
}

/**
 * `total` is the number of cases, where it is known before they are all read. Failing that,
 * `shareRead` of a file's bytes gives an estimate.
 */
export function describeProgress(
  { done, read, allRead, multiplications, runSeconds }: Progress,
  total?: number,
  shareRead?: number,
): string {
  const known = total ?? (allRead ? read : undefined);
  const all = known ?? (shareRead ? read / shareRead : undefined);
  const rate = `${count(multiplications / Math.max(runSeconds, 1e-3))} multiplications/s`;
  if (all === undefined) return `${count(Math.floor(done))} done · ${rate}`;
  const eta = done > 0 ? wallTime(Math.max(1, Math.round((runSeconds * (all - done)) / done))) : "unknown";
  return `${percent(done / all)} of ${known === undefined ? "about " : ""}${count(all)} · ${rate} · ETA ${eta}`;
}
