import { planMachine } from "@systole/machines";
import { Random } from "@systole/rns";

export function machineOf(options) {
  const defaults = { topology: "chain", feedback: "ideal", meshRouting: "xy", schedule: "left-to-right" };
  return planMachine({ ...defaults, link: { latencyPs: 1500, bitsPerSecond: 1e10 }, ...options });
}

/** Exponentiations of several lengths on a new modulus. */
export function powBatch(machine, seed, lanes, exponentBits) {
  const random = new Random(seed);
  const m = random.fullBits(machine.description.bits);
  const a = Array.from({ length: lanes }, () => random.below(m));
  const b = a.map((_, lane) => random.fullBits(exponentBits - lane));
  const loaded = machine.load(m);
  return { loaded, job: loaded.job({ op: "pow", a, b }), a, b, m };
}
