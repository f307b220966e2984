import { setImmediate as nextTurn } from "node:timers/promises";
import { quickOperation } from "@systole/model";
import { invariant } from "@systole/rns";
import { readSettings, Workshop, withSession } from "@systole/runner";
import { judge, readStress, type Stress, stressCases } from "@systole/workloads";
import type { Weighed } from "./weigh.ts";

// Enough for results to be fed back, and for every schedule to square and to multiply.
const CHECK_EXPONENT_BITS = 5;

export interface Checked {
  /** Operations that the emulated blocks ran; 0 for a design that was only weighed. */
  readonly checked: number;
  readonly wrong: number;
}

/**
 * Runs each design on emulated blocks in this process. Its frames must also carry the time that the model gives.
 * A whole run would add a verdict, which takes longer than all of this.
 */
export function checkAll(
  designs: readonly Weighed[],
  work: Stress | undefined,
  signal: AbortSignal,
  onChecked: (count: number) => void,
): Promise<Map<Weighed, Checked>> {
  return withSession(readSettings({ transport: "memory", hosts: 1 }), { signal }, async (session) => {
    const cluster = await session.cluster();
    const tallies = new Map<Weighed, Checked>();
    for (const design of designs) {
      const settings = readSettings(design.settings);
      const { inFlight } = settings;
      const stress = work ?? readStress({ op: "pow", exponentBits: CHECK_EXPONENT_BITS }, settings);
      const cases = [...stressCases({ ...stress, count: Math.max(2, inFlight) })];
      const workshop = new Workshop(settings);
      const machine = workshop.machineFor(cases[0]);
      const loaded = machine.load(cases[0].m);
      const job = workshop.recipeFor(cases[0]).job(cases, loaded);
      await cluster.prepare(machine);
      const { outputs, resultPs } = await cluster.run(loaded, job, { inFlight });
      const [ranNs, { operationNs }] = [
        (resultPs.at(-1) ?? 0) / 1000,
        quickOperation(machine.netlist(), job.program, inFlight),
      ];
      invariant(ranNs === operationNs, `a run takes the modelled ${operationNs} ns, not ${ranNs}`);
      const wrong = cases.filter((item, lane) => !judge(item, outputs[lane], () => undefined).ok);
      onChecked(tallies.set(design, { checked: cases.length, wrong: wrong.length }).size);
      await nextTurn();
      signal.throwIfAborted();
    }
    return tallies;
  });
}
