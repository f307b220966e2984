const KEPT = 256;

/** The latest results of one piece of work. A search plans each base many times over, and proving it is half of that. */
export class Recent<Result> {
  private readonly entries: { readonly key: readonly unknown[]; readonly result: Result }[] = [];

  /** `key` has all that the result depends on. Its parts are compared by identity. */
  get(key: readonly unknown[], work: () => Result): Result {
    const known = this.entries.find((entry) => entry.key.every((part, i) => part === key[i]));
    if (known) return known.result;
    const result = work();
    this.entries.unshift({ key, result });
    this.entries.splice(KEPT);
    return result;
  }
}
