import { type Base, type SorDesign, sorMultiply } from "@systole/rns";
import { chosenRegister, type Job } from "../program.ts";

/** Repeats one lane on whole numbers, and names the first step at which the design fails. */
export function explainSor(job: Job, lane: number, m: bigint, design: SorDesign, base: Base): string | undefined {
  const { bodies, schedule, control } = job.program;
  const registers = Array.from({ length: job.program.registers }, (_, register) => {
    const input = job.inputs[register] ?? 0n;
    return typeof input === "bigint" ? input : input[lane];
  });
  for (let step = 0; step < job.laneSteps[lane]; step++) {
    const { local, reductions } = bodies[schedule[step]];
    for (const { op, to, a, b } of local) {
      const [x, y] = [registers[a], registers[b]];
      registers[to] = op === "multiply" ? x * y : op === "add" ? x + y : x - y;
    }
    const byte = control[step * job.lanes + lane];
    const before = [...registers];
    for (const { a, b, to } of reductions) {
      const value = before[chosenRegister(a, byte)] * (b === null ? 1n : before[chosenRegister(b, byte)]);
      if (value < 0n || value >= base.range) return `at step ${step} the product left the dynamic range D`;
      const { z, estimatedAlpha, trueAlpha } = sorMultiply(value, 1n, m, design, base);
      if (estimatedAlpha !== trueAlpha)
        return `at step ${step} the estimated α is ${estimatedAlpha}, but the true α is ${trueAlpha}`;
      if (z >= base.range) return `at step ${step} the result left the dynamic range D`;
      registers[chosenRegister(to, byte)] = z;
    }
  }
  return undefined;
}
