import { InputError } from "@systole/rns";
import { type Session, WrongResultError } from "@systole/runner";
import { type ArithmeticCase, checkCase } from "@systole/workloads";

interface Call {
  readonly item: ArithmeticCase;
  resolve(value: bigint): void;
  reject(error: unknown): void;
}

/** Gathers the calls of one turn of the event loop, and those made meanwhile, into one run. */
export class CallQueue {
  private readonly session: Session;
  private waiting: Call[] = [];
  private running = false;

  constructor(session: Session) {
    this.session = session;
  }

  async call(op: ArithmeticCase["op"], a: bigint, b: bigint, m: bigint): Promise<bigint> {
    const names = { a: op === "mul" ? "a" : "The base", b: op === "mul" ? "b" : "The exponent", m: "The modulus" };
    for (const [field, value] of [
      ["a", a],
      ["b", b],
      ["m", m],
    ] as const) {
      if (typeof value !== "bigint")
        throw new InputError(`${names[field]} is of type ${typeof value}; pass a bigint, such as 7n.`);
    }
    this.session.closed.throwIfAborted();
    const item = checkCase({ op, id: String(this.waiting.length), a, b, m }, (field) => names[field]);
    // A call that no machine can take fails alone.
    this.session.machineFor(item);
    if (!this.running) setImmediate(() => void this.drain());
    this.running = true;
    return new Promise((resolve, reject) => this.waiting.push({ item, resolve, reject }));
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) {
      const calls = this.waiting;
      this.waiting = [];
      const { failure } = await this.session.run(
        calls.map(({ item }) => item),
        {
          onResult: ({ id, value, ok, note }) => {
            if (ok && typeof value === "bigint") calls[Number(id)].resolve(value);
            else calls[Number(id)].reject(new WrongResultError(`The result is wrong: ${note}.`));
          },
        },
      );
      // Those that have their answer ignore this.
      if (failure) for (const { reject } of calls) reject(failure);
    }
    this.running = false;
  }
}
