import type { Costs, HandlingCost } from "./costs.ts";
import type { Replayed } from "./replay.ts";
import type { Timed } from "./specimen.ts";

/** A step that was timed, and the same step replayed. */
export interface Observation {
  readonly step: Timed;
  replayed(costs: Costs): Replayed;
}

const USUAL: HandlingCost = { wakeUs: 20, frameUs: 0.6, byteUs: 1.5e-4 };
const USUAL_CROWDING = 0.2;
const USUAL_COLDNESS = 0.2;
const ROUNDS = 5;
const SWEEPS = 50;
// A replay moves in jumps, so slopes are taken over a long stride.
const STRIDE = 0.3;
// Where the trials cannot tell two costs apart, this pull keeps both near the usual ones.
const PULL = 0.003;
// The rate is what is predicted. The host's and the broker's own times only serve to tell their costs apart: with
// cores to spare, the broker works while the host does, and its costs hardly show in the rate.
const OWN_WEIGHT = 0.5;

/** The unknowns are logarithms of factors on the usual costs, so none can turn negative. */
function costsOf(logs: readonly number[]): Costs {
  const [hostWake, hostFrame, hostByte, brokerWake, brokerFrame, brokerByte, crowding, coldness] = logs.map(Math.exp);
  const { wakeUs, frameUs, byteUs } = USUAL;
  return {
    host: { wakeUs: wakeUs * hostWake, frameUs: frameUs * hostFrame, byteUs: byteUs * hostByte },
    broker: { wakeUs: wakeUs * brokerWake, frameUs: frameUs * brokerFrame, byteUs: byteUs * brokerByte },
    crowding: 1 + USUAL_CROWDING * crowding,
    coldness: coldness / (coldness + 1 / USUAL_COLDNESS - 1),
  };
}

const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** The costs with which the replays come closest to the timings: least squares of the relative errors, by Gauss–Newton. */
export function fitCosts(observations: readonly Observation[]): Costs {
  const errorsOf = (logs: readonly number[]): number[] => [
    ...observations.flatMap(({ step, replayed }) => {
      const { stepUs, hostUs, brokerUs } = replayed(costsOf(logs));
      return [
        Math.log(stepUs / step.wallUs),
        OWN_WEIGHT * Math.log(hostUs / step.hostUs),
        step.brokerUs > 0 ? OWN_WEIGHT * Math.log(brokerUs / step.brokerUs) : 0,
      ];
    }),
    ...logs.map((log) => Math.sqrt(PULL) * log),
  ];
  let logs = new Array<number>(8).fill(0);
  let errors = errorsOf(logs);
  let best = { logs, misfit: dot(errors, errors) };
  for (let round = 0; round < ROUNDS; round++) {
    const slopes = logs.map((log, k) =>
      errorsOf(logs.with(k, log + STRIDE)).map((error, i) => (error - errors[i]) / STRIDE),
    );
    const moves = logs.map(() => 0);
    let left = errors;
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const [k, slope] of slopes.entries()) {
        const move = Math.max(-1, Math.min(1, moves[k] - dot(slope, left) / dot(slope, slope)));
        left = left.map((error, i) => error + (move - moves[k]) * slope[i]);
        moves[k] = move;
      }
    }
    logs = logs.map((log, k) => log + moves[k]);
    errors = errorsOf(logs);
    if (dot(errors, errors) < best.misfit) best = { logs, misfit: dot(errors, errors) };
  }
  return costsOf(best.logs);
}
