import type { Removable } from "./what-if.ts";

/** Parts that are removed together, and the time that is then left, as a share of the machine's own. */
export interface Removal {
  readonly parts: readonly Removable[];
  readonly left: number;
}

// Parts hide each other if together they save this many times what any one does, and this much of the time.
const HIDING_FACTOR = 3;
const LEAST_SAVING = 0.1;

function* subsets(parts: readonly Removable[], size: number): Generator<Removable[]> {
  if (size === 0) yield [];
  else
    for (const [i, part] of parts.entries())
      for (const rest of subsets(parts.slice(i + 1), size - 1)) yield [part, ...rest];
}

/**
 * What removing each part gains, best first. Parts are also listed together where they hide each
 * other: removing one only makes the next the limit. `shareOf` is of the critical path.
 */
export function rankLimits(
  parts: readonly Removable[],
  leftWithout: (parts: readonly Removable[]) => number,
  shareOf: (parts: readonly Removable[]) => number,
): Removal[] {
  const found = parts.map((part): Removal => ({ parts: [part], left: leftWithout([part]) }));
  for (let size = 2; size < parts.length || size === 2; size++) {
    // Larger sets are tried only for as long as nothing helps.
    if (size > 2 && found.some(({ left }) => 1 - left >= LEAST_SAVING)) break;
    for (const together of subsets(parts, size)) {
      const within = found.filter((removal) => removal.parts.every((part) => together.includes(part)));
      const needed = Math.max(LEAST_SAVING, ...within.map(({ left }) => HIDING_FACTOR * (1 - left)));
      // Parts that are off the critical path leave it as long as it was.
      if (needed >= 1 || shareOf(together) === 0) continue;
      const left = leftWithout(together);
      if (1 - left >= needed) found.push({ parts: together, left });
    }
  }
  return found.sort((a, b) => a.left - b.left || shareOf(b.parts) - shareOf(a.parts));
}
