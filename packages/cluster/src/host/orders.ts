import type { BatchOutline, Checkpoint, DataCommand, DataReport, Order, OrderCommand } from "../data-messages.ts";
import type { Clerk } from "../errands.ts";
import { partOfSet } from "../packed-roms.ts";

export interface OrdersContext {
  readonly clerk: Clerk;
  /** Hands a command to the engine. */
  play(command: DataCommand): void;
  report(report: DataReport): void;
  fail(error: unknown): void;
}

/** The batches that a host makes for itself. Its clerk turns an order into a batch, and the last checkpoint into answers. */
export class Orders {
  /** Grows with each errand that ends. */
  progress = 0;
  private readonly context: OrdersContext;
  private readonly held = new Map<number, { readonly order: Order; outline?: BatchOutline }>();
  private errands = 0;

  constructor(context: OrdersContext) {
    this.context = context;
  }

  get busy(): boolean {
    return this.errands > 0;
  }

  take({ order, state, romFor, ...command }: OrderCommand): void {
    const { id } = command;
    if (this.held.has(id)) return;
    this.held.set(id, { order });
    const making = this.context.clerk.do({ kind: "make", order, roms: romFor !== undefined });
    this.after(id, making, ({ outline, roms, ...made }) => {
      this.held.set(id, { order, outline });
      if (romFor && roms)
        this.context.play({
          type: "rom",
          id: command.rom,
          netlist: romFor.netlist,
          ...partOfSet(roms, romFor.components),
        });
      this.context.play({ ...command, ...made, type: "batch", state: state ?? made.state });
    });
  }

  drop(id: number): void {
    this.held.delete(id);
  }

  dispose(): void {
    this.held.clear();
  }

  /** Passes on what the engine reports, with what the coordinator lacks for a batch that it has not seen. */
  report(report: DataReport): void {
    const { order, outline } = this.held.get(report.batch) ?? {};
    if (report.type === "ready") this.context.report({ ...report, outline });
    else if (order && report.state.step === outline?.steps) this.read(order, report);
    else this.context.report(report);
  }

  private read(order: Order, last: Checkpoint): void {
    // The banks are views of the engine's memory.
    const banks = last.state.banks.map(([bank, bytes]) => [bank, new Uint8Array(bytes)] as const);
    this.after(last.batch, this.context.clerk.do({ kind: "read", order, state: { ...last.state, banks } }), (answers) =>
      this.context.report({ ...last, state: { ...last.state, banks: [] }, answers }),
    );
  }

  /** Goes on from an errand, unless the batch was dropped meanwhile. */
  private after<Reply>(id: number, errand: Promise<Reply>, then: (reply: Reply) => void): void {
    this.errands++;
    errand
      .finally(() => {
        this.errands--;
        this.progress++;
      })
      .then((reply) => this.held.has(id) && then(reply))
      .catch((error) => this.held.has(id) && this.context.fail(error));
  }
}
