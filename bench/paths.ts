// The work that takes other paths than 32-bit exponentiation on one modulus does.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { planMachine } from "@systole/machines";
import { hex, Random } from "@systole/rns";
import { modulusOf, ONE_THREAD, pow, type Section, SPLIT } from "./section.ts";
import { systole } from "./systole.ts";
import { interleave } from "./table.ts";

const costNs =
  (args: string, perBlock = false) =>
  async (): Promise<number> => {
    const { wall, machine } = (await systole(args)).record;
    return 1e9 / wall.multiplicationsPerSecond / (perBlock ? machine.blocks : 1);
  };

export const paths: Section = async function* ({ rounds }) {
  const variants = [
    ["`--width 18 --block-channels 10`", pow(1024, 512, 1024, `${ONE_THREAD} --width 18 --block-channels 10`), 4],
    ["`--width 48`", pow(1024, 512, 1024, `${ONE_THREAD} --width 48`), 8],
    ["`--op mul`", `stress --bits 1024 --op mul --count 200000 ${ONE_THREAD}`, 20],
  ] as const;
  const [plain, large, ...costs] = await interleave(rounds, [
    costNs(pow(1024, 4096, 1024, ONE_THREAD)),
    costNs(pow(4096, 512, 1024, ONE_THREAD), true),
    ...variants.map(([, args]) => costNs(args)),
  ]);
  for (const [i, [flags, , atMost]] of variants.entries()) {
    const name = `A multiplication with ${flags}, against 1024-bit pow, one thread`;
    yield { name, unit: " ns", ours: costs[i], theirs: plain, goal: { atMost } };
  }
  const { blocks } = planMachine({ bits: 1024 }).description;
  yield {
    name: "A block and lane, 4096 against 1024 bits, one thread",
    unit: " ns",
    ours: large,
    theirs: plain.map((ns) => ns / blocks),
    goal: { atMost: 1.3 },
  };
};

export const moduli: Section = async function* ({ rounds }) {
  const folder = mkdtempSync(join(tmpdir(), "systole-bench-"));
  const seconds = (name: string, count: number, modulus: (random: Random) => bigint, flags: string) => {
    const random = new Random(1);
    const lines = Array.from({ length: count }, () => {
      const [a, b, m] = [random.bits(1023), random.fullBits(1024), modulus(random)].map(hex);
      return `${JSON.stringify({ op: "pow", a, b, m })}\n`;
    });
    writeFileSync(join(folder, name), lines.join(""));
    return async (): Promise<number> =>
      (await systole(["run", join(folder, name), ...flags.split(" ")])).record.wall.runSeconds;
  };
  const each = (random: Random): bigint => random.fullBits(1024) | 1n;
  try {
    const [ours, theirs, shared, alone] = await interleave(rounds, [
      seconds("each.jsonl", 64, each, "--hosts 2"),
      seconds("one.jsonl", 64, () => modulusOf(1024), "--hosts 2"),
      seconds("many.jsonl", 2048, each, "--transport memory"),
      seconds("many.jsonl", 2048, each, ONE_THREAD),
    ]);
    const name = "64 1024-bit pow, a modulus each against one, nats on 2 hosts";
    yield { name, unit: " s", ours, theirs, goal: { atMost: 3 } };
    yield { name: "2,048 such pow in memory, all cores against one", unit: " s", ours: shared, theirs: alone };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const [ours, theirs] = await interleave(rounds, [
    costNs(pow(4096, 512, 32, SPLIT), true),
    costNs(pow(1024, 512, 256, SPLIT), true),
  ]);
  const name = "A block and lane, 4096 against 1024 bits, nats on 2 hosts";
  yield { name, unit: " ns", ours, theirs, goal: { atMost: 1.3 } };
};
