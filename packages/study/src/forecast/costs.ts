// What hosts and brokers pay for the frames of a replay.

/** Processor time for handling frames: for each wake-up, each frame and each byte. */
export interface HandlingCost {
  readonly wakeUs: number;
  readonly frameUs: number;
  readonly byteUs: number;
}

export interface Costs {
  /** A frame counts once as it leaves and once as it arrives, here and in the broker. */
  readonly host: HandlingCost;
  readonly broker: HandlingCost;
  /** How much slower a core is while all the others are busy. */
  readonly crowding: number;
  /** A thread wakes to cold caches, so a wake-up for n frames costs n to this power as much as for one. */
  readonly coldness: number;
}

export interface Frame {
  readonly link: number;
  readonly batch: number;
  readonly step: number;
  readonly bytes: number;
}

/** Removes the frames of one read from a socket. */
export function take(frames: Frame[], mostBytes: number): Frame[] {
  let count = 0;
  for (let bytes = 0; count < frames.length && bytes < mostBytes; count++) bytes += frames[count].bytes;
  return frames.splice(0, count);
}

/** Half of a wake-up goes to its read, and half to its write. */
export function halfWake(wakeUs: number, frames: number, { coldness }: Costs): number {
  return frames && (wakeUs / 2) * frames ** coldness;
}
