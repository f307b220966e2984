// What it costs to have a Verilator simulation play blocks. The block is the one that `export block` writes.
import { PER_SECOND, pow, type Section } from "./section.ts";
import { rate } from "./systole.ts";
import { interleave } from "./table.ts";

const BLOCK = "--block-rtl packages/hardware/rtl/block/systole_block.v";
const CLUSTER = "--hosts 2 --replicas 1";

export const block: Section = async function* ({ rounds }) {
  const args = pow(1024, 512, 96, CLUSTER);
  // Compiling is no part of a run's rate, but would disturb the first round.
  await rate(pow(1024, 1, 2, `${BLOCK} --rtl-blocks r0c0`));
  const [theirs, one, all] = await interleave(rounds, [
    () => rate(args),
    () => rate(`${args} ${BLOCK} --rtl-blocks r8c8`),
    () => rate(pow(1024, 512, 4, `${CLUSTER} ${BLOCK}`)),
  ]);
  const name = (blocks: string): string => `1024 bits, nats on 2 hosts, ${blocks} in Verilog against none`;
  yield { name: name("one block"), unit: PER_SECOND, ours: one, theirs, goal: { atLeast: 0.2 } };
  yield { name: name("all 289 blocks"), unit: PER_SECOND, ours: all, theirs };
};
