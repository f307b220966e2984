import { fixedBits } from "@systole/machines";
import { bitLength, hex, InputError } from "@systole/rns";
import { checkCase, MAX_OPERAND_BITS, type Settings, type Stress, stressCases, values } from "@systole/study";
import type { Command } from "commander";
import { type Flags, readFlag } from "./config.ts";
import { parseInteger } from "./input/integer.ts";
import type { Work } from "./run-work.ts";

const DEFAULT_COUNT = 64;

/** The flags that describe a seeded workload. */
export function addStressFlags(command: Command): Command {
  return command
    .option("--op <name>", "mul or pow (default: pow)")
    .option("--count <n>", `operations (default: ${DEFAULT_COUNT})`)
    .option("--exponent-bits <n>", "the length of each exponent (default: that of the modulus)")
    .option("--seed <seed>", "chooses the modulus and the operands (default: 1)")
    .option("--mod <M>", "a modulus of your own, instead of a random one");
}

export function readStress(flags: Flags, settings: Settings): Stress {
  const modulus = readFlag(flags, "mod", (value, name) => {
    const m = parseInteger(String(value), name);
    return checkCase({ op: "mul", id: "", a: 0n, b: 0n, m }, () => name).m;
  });
  const bits = modulus === undefined ? fixedBits(settings) : bitLength(modulus);
  if (bits === undefined) throw new InputError("The workload has no size; give --bits N or --preset NAME.");
  const seed = readFlag(flags, "seed", values.text) ?? "1";
  return {
    op: readFlag(flags, "op", values.choice(["mul", "pow"])) ?? "pow",
    bits,
    count: readFlag(flags, "count", values.whole(1, 1e12)) ?? DEFAULT_COUNT,
    exponentBits: readFlag(flags, "exponentBits", values.whole(0, MAX_OPERAND_BITS)),
    seed: String(Number(seed)) === seed && Number.isSafeInteger(Number(seed)) ? Number(seed) : seed,
    modulus,
  };
}

export function stressWork(stress: Stress, command = "stress"): Work {
  const { op, count, exponentBits, seed, modulus } = stress;
  const workload = { command, op, count, exponentBits, seed, mod: modulus === undefined ? undefined : hex(modulus) };
  return { items: stressCases(stress), total: count, workload };
}
