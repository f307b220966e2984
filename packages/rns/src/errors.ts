/** The request is at fault. The message names the cause and the remedy; the CLI exits with 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Checks an invariant, in production too: a broken one is a bug in Systole, never bad input. */
export function invariant(holds: unknown, what: string): asserts holds {
  if (!holds) throw new Error(`Broken invariant: ${what}.`);
}
