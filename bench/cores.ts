// What this computer's other cores add to a whole command: starting, making the cases, emulating and checking them.
import { availableParallelism } from "node:os";
import { PER_SECOND, type Section } from "./section.ts";
import { rate, systole } from "./systole.ts";
import { interleave } from "./table.ts";

const WORK = "stress --bits 2048 --count 4096";
const GOALS = { memory: 1.2, hybrid: 1.1 };

async function wholeRate(transport: string): Promise<number> {
  const { record, seconds } = await systole(`${WORK} --transport ${transport}`);
  return record.wall.multiplications / seconds;
}

export const cores: Section = async function* ({ rounds }) {
  const [oneThread, ...whole] = await interleave(rounds, [
    () => rate(`${WORK} --transport memory --replicas 1`),
    ...Object.keys(GOALS).map((transport) => () => wholeRate(transport)),
  ]);
  for (const [i, [transport, atLeast]] of Object.entries(GOALS).entries()) {
    const name = `\`${WORK}\`, start to exit, ${transport} on ${availableParallelism()} cores, against one thread's emulation`;
    yield { name, unit: PER_SECOND, ours: whole[i], theirs: oneThread, goal: { atLeast } };
  }
};
