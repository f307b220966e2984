import { createRoom, type Room, type Transport } from "@systole/fabric";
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

  /** As `Transport.reserve`; undefined if the frame is to be lost. */
  reserve(subject: string, length: number): Room | undefined {
    if (this.random.fraction() < this.faults.lossRate) return undefined;
    if (this.faults.delayMs === 0) return this.transport.reserve(subject, length);
    const room = createRoom(length);
    // Timers of one duration fire in order, so a link's frames stay in order.
    const timer = setTimeout(() => {
      this.delayed.delete(timer);
      this.transport.publish(subject, room.bytes);
    }, this.faults.delayMs);
    this.delayed.add(timer);
    return room;
  }

  dispose(): void {
    for (const timer of this.delayed) clearTimeout(timer);
    this.delayed.clear();
  }
}
