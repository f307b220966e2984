import { count, percent, wallTime } from "@systole/options/text";
import type { Progress } from "@systole/runner";

/**
 * `total` is the number of cases, where it is known before they are all read. Failing that,
 * `shareRead` of a file's bytes gives an estimate.
 */
export function describeProgress(
  { done, checked = 0, read, allRead, multiplications, runSeconds }: Progress,
  total?: number,
  shareRead?: number,
): string {
  const known = total ?? (allRead ? read : undefined);
  const all = known ?? (shareRead ? read / shareRead : undefined);
  const rate = `${count(multiplications / Math.max(runSeconds, 1e-3))} multiplications/s`;
  if (all === undefined) return `${count(checked)} done · ${rate}`;
  const finished = `${count(checked)} of ${known === undefined ? "about " : ""}${count(all)} done`;
  const eta = done > 0 ? wallTime(Math.max(1, Math.round((runSeconds * (all - done)) / done))) : "unknown";
  // The cases of a batch finish together, so the share of the work runs ahead of their count.
  return `${percent(done / all)} · ${finished} · ${rate} · ETA ${eta}`;
}
