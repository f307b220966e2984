import type { Stage } from "@systole/model";
import { ceilLog2 } from "@systole/rns";
import type { ArraySchedule } from "./clocked/schedule.ts";
import { beatsOf, type Fold } from "./fold.ts";
import { heldGroups, type SorShape } from "./shape.ts";
import type { TimingProfile } from "./timing-profile.ts";

export type PacedUnit = Pick<Stage, "delayPs" | "intervalPs" | "overlaps">;

/** How long each kind of stage takes, whether the array is folded, clocked, both or neither. */
export interface Pace {
  /** Set if it has a clock. */
  readonly cyclePs?: number;
  readonly gamma: PacedUnit;
  /** How much longer a γ unit works, once its first group is out. */
  readonly gammaRestPs: number;
  readonly local: NonNullable<Stage["local"]>;
  /** A block's terms for one logical column. Missing if `gamma` covers them, as in Kong's block. */
  readonly pass?: PacedUnit;
  readonly addPs: number;
  /** All that an element of a row does for one logical column, but for the correction. */
  readonly rowPass: PacedUnit;
  readonly correction: PacedUnit;
}

/** The parts of a folded block's own work, which Kong's block does at one go. */
export interface BeatTimes {
  /** One group's γ. */
  readonly gammaPs: number;
  /** One logical block's terms, into the accumulators. */
  readonly termsPs: number;
  /** Once a pass, as the sum leaves the accumulators. */
  readonly reducePs: number;
}

/** γ takes two of the three multiplications before a block's own sum. A profile does not time reducing apart. */
export function beatTimesOf({ d1Ps, dzPs, channelMultiplyPs }: TimingProfile): BeatTimes {
  const gammaPs = Math.min(2 * channelMultiplyPs, Math.round((2 * (d1Ps - dzPs)) / 3));
  return { gammaPs, termsPs: d1Ps - dzPs - gammaPs, reducePs: 0 };
}

export function selfTimedPace(timing: TimingProfile, beat: BeatTimes, shape: SorShape): Pace {
  const { fold } = shape;
  const { d1Ps, dzPs, dkPs, channelMultiplyPs, channelAddPs } = timing;
  const groups = heldGroups(shape);
  const levelsPs = Math.max(1, ceilLog2(fold.rows.length)) * dzPs;
  const whole = {
    gamma: { delayPs: d1Ps - dzPs },
    gammaRestPs: 0,
    local: { multiplyPs: groups * channelMultiplyPs, addPs: groups * channelAddPs },
    addPs: dzPs,
    rowPass: { delayPs: levelsPs },
    correction: { delayPs: dkPs - dzPs },
  };
  if (beatsOf(fold) === 1) return whole;
  const passPs = fold.passBeats * beat.termsPs + beat.reducePs;
  return {
    ...whole,
    gamma: { delayPs: groups * beat.gammaPs },
    pass: { delayPs: passPs },
    rowPass: { delayPs: passPs + levelsPs, intervalPs: Math.max(passPs, levelsPs), overlaps: true },
  };
}

export function clockedPace(schedule: ArraySchedule, { passBeats }: Fold, cyclePs: number): Pace {
  const { groups, gamma, pass, correction, localMultiply, localAdd } = schedule;
  const timed = (latency: number, interval: number): PacedUnit => ({
    delayPs: latency * cyclePs,
    intervalPs: Math.min(latency, interval) * cyclePs,
  });
  return {
    cyclePs,
    gamma: timed(gamma, groups),
    gammaRestPs: Math.max(0, groups - gamma) * cyclePs,
    local: { multiplyPs: localMultiply * cyclePs, addPs: localAdd * cyclePs },
    pass: { ...timed(pass, passBeats), overlaps: true },
    addPs: cyclePs,
    rowPass: { ...timed(pass + 1, passBeats), overlaps: true },
    correction: { ...timed(correction, 1), overlaps: true },
  };
}
