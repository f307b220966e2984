import type { Transport } from "@systole/fabric";
import { Random } from "@systole/rns";
import type { LinkFaults } from "../protocol.ts";

/** Loses and delays frames on purpose, on their way to the broker. */
export class LossyLinks {
  private readonly transport: Transport;
  private readonly faults: LinkFaults;
  private readonly random: Random;
  private readonly delayed = new Set<NodeJS.Timeout>();

  constructor(transport: Transport, faults: LinkFaults) {
    this.transport = transport;
    this.faults = faults;
    this.random = new Random(faults.seed);
  }

  /** A delayed frame is not a stall. */
  get busy(): boolean {
    return this.delayed.size > 0;
  }

  /** False if the frame was lost. */
  publish(subject: string, frame: Uint8Array): boolean {
    if (this.random.fraction() < this.faults.lossRate) return false;
    if (this.faults.delayMs === 0) {
      this.transport.publish(subject, frame);
      return true;
    }
    // Timers of one duration fire in order, so a link's frames stay in order.
    const timer = setTimeout(() => {
      this.delayed.delete(timer);
      this.transport.publish(subject, frame);
    }, this.faults.delayMs);
    this.delayed.add(timer);
    return true;
  }

  dispose(): void {
    for (const timer of this.delayed) clearTimeout(timer);
    this.delayed.clear();
  }
}
