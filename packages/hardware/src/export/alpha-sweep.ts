import type { Job, MachineDescription } from "@systole/model";
import { alphaOffset, createBase, crtSum, Random } from "@systole/rns";

/**
 * One multiplication X · 1 for each value of the α estimate. Random products keep α close to N/2,
 * and would leave most of the correction table unread. Each α sum sits at an edge of its interval,
 * low and high in turn, so that a wrong offset shows too. X may lie beyond the proven range: these
 * steps compare links, not answers.
 */
export function alphaSweep(machine: MachineDescription): Job {
  const base = createBase(machine.moduli.map(BigInt));
  const q = BigInt(machine.alphaBits);
  const dropped = machine.width - machine.alphaBits;
  const random = new Random("alpha sweep");
  const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
  const values = Array.from({ length: base.moduli.length + 1 }, (_, alpha) => {
    const edge = alpha % 2 === 0 ? (BigInt(alpha + 1) << q) - 1n : BigInt(alpha) << q;
    let missing = edge - alphaOffset(machine);
    const gamma = base.moduli.map((m) => {
      const top = least(missing, (m - 1n) >> BigInt(dropped));
      missing -= top;
      return least((top << BigInt(dropped)) | random.bits(dropped), m - 1n);
    });
    return crtSum(gamma, base) % base.range;
  });
  const bodies = values.map((_, i) => ({ phase: 0, local: [], reductions: [{ a: i + 1, b: 0, to: i + 1 }] }));
  const schedule = [...values.keys()];
  return {
    program: { registers: values.length + 1, bodies, schedule, control: new Uint8Array(0), outputs: [0] },
    lanes: 1,
    inputs: [1n, ...values],
    laneSteps: [values.length],
    multiplications: values.length,
  };
}
