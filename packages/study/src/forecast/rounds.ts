// What one replica takes for its batches, from replays of their steps.
import { arithmeticAt } from "./arithmetic.ts";
import type { Calibration } from "./calibrate.ts";
import { type Replayed, replay } from "./replay.ts";
import type { Arrangement, Seats } from "./seats.ts";
import type { Specimen } from "./specimen.ts";

/** The batches that a replica has in flight. They start together, and so they end together. */
export interface Round {
  /** A mean step of all of them. */
  readonly step: Replayed;
  /** The registers that one of them starts from, on all its hosts. */
  readonly stateBytes: number;
}

// A replay takes as many steps as make about this many frames.
const REPLAYED_FRAMES = 20_000;
const [LEAST_STEPS, MOST_STEPS] = [4, 24];

export class Rounds {
  private readonly specimen: Specimen;
  private readonly calibration: Calibration;
  private readonly delayUs: number;
  /** More computers mostly mean more of the same replica. */
  private readonly known = new Map<string, Round>();

  constructor(specimen: Specimen, calibration: Calibration, linkDelayMs: number) {
    this.specimen = specimen;
    this.calibration = calibration;
    // Node's timers count whole milliseconds.
    this.delayUs = linkDelayMs && 1000 * Math.max(1, Math.floor(linkDelayMs)) + calibration.timerUs;
  }

  of(seats: Seats, { transport }: Arrangement, lanes: number, batches: number): Round {
    const key = [seats.hosts, seats.computers, seats.sharers, seats.cores, transport, lanes, batches].join();
    const round = this.known.get(key) ?? this.replay(seats, transport, lanes, batches);
    this.known.set(key, round);
    return round;
  }

  private replay(seats: Seats, transport: Arrangement["transport"], lanes: number, batches: number): Round {
    const { specimen, calibration, delayUs } = this;
    const { stepUs } = arithmeticAt(calibration.arithmetic, lanes);
    const inMemory = transport === "memory";
    // In one thread, no socket lies between the hosts.
    const free = { wakeUs: 0, frameUs: 0, byteUs: 0 };
    const costs = inMemory
      ? { ...calibration, host: { ...calibration.host, wakeUs: 0 }, broker: free, coldness: 0 }
      : calibration;
    const direct = transport === "hybrid" || (inMemory && delayUs === 0);
    const step = {
      ...{ stepUs: 0, hostUs: 0, arithmeticUs: 0, connectionUs: 0 },
      ...{ coreUs: 0, portUs: 0, brokerCoreUs: 0, brokerUs: 0 },
    };
    let stateBytes = 0;
    for (const { share, load } of specimen.loads(seats, direct, lanes, stepUs)) {
      const frames = batches * load.plan.subscribers.reduce((sum, { length }) => sum + length, 1);
      const steps = Math.max(LEAST_STEPS, Math.min(MOST_STEPS, Math.round(REPLAYED_FRAMES / frames)));
      const replayed = replay({ ...load, batches, delayUs }, costs, seats, steps);
      for (const key of Object.keys(step) as (keyof Replayed)[]) step[key] += share * replayed[key];
      stateBytes = load.plan.channels * specimen.typical.inputs.length * specimen.planeBytes(lanes);
    }
    return { step, stateBytes };
  }
}
