import { ClusterError, messageOf } from "@systole/fabric";
import { InputError } from "@systole/rns";
import { Interrupted, WrongResultError } from "@systole/runner";

export const EXIT = { ok: 0, wrong: 1, badInput: 2, clusterFailed: 3, interrupted: 130 } as const;

/** Prints an error as a sentence, and returns the exit status that goes with it. */
export function reportError(error: unknown): number {
  const expected = [InputError, ClusterError, Interrupted, WrongResultError].some((kind) => error instanceof kind);
  const bug = `Internal error: ${messageOf(error).replace(/\.?$/, ".")} This is a bug; please report it with the command, and SYSTOLE_DEBUG=1 set.`;
  const unexpected = /\bE[MN]FILE\b/.test(messageOf(error)) ? "Too many files are open; raise ulimit -n." : bug;
  process.stderr.write(`systole: ${expected ? messageOf(error) : unexpected}\n`);
  if (process.env.SYSTOLE_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  if (error instanceof Interrupted) return EXIT.interrupted;
  if (error instanceof WrongResultError) return EXIT.wrong;
  return error instanceof InputError ? EXIT.badInput : EXIT.clusterFailed;
}
