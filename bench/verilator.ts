import { join } from "node:path";
import { designFiles } from "@systole/hardware/export";
import { planMachine, requireProven } from "@systole/machines";
import type { LoadedMachine } from "@systole/model";
import { bitLength, modPow, Random } from "@systole/rns";
import { behaviouralModel } from "./verilator/behavioural.ts";
import { buildModel, type Design, execute } from "./verilator/build.ts";

export interface VerilatorModel {
  /**
   * Runs that many dependent multiplications on one thread, verifies the final value against
   * BigInt, and returns multiplications a second, timed inside the simulator.
   */
  run(multiplications: number): Promise<number>;
}

function model(name: string, folder: string, loaded: LoadedMachine): VerilatorModel {
  const { modulus } = loaded;
  const { width, channels } = loaded.machine.description;
  const random = new Random(name);
  const port = (value: bigint): string =>
    loaded
      .toChannels(value)
      .reduceRight((bits, word) => (bits << BigInt(width)) | word, 0n)
      .toString(16);
  return {
    async run(multiplications) {
      if (!Number.isSafeInteger(multiplications) || multiplications < 1)
        throw new RangeError(`expected a whole number of multiplications, at least 1, got ${multiplications}`);
      const [a, b] = [random.below(modulus), random.below(modulus)];
      const args = [String(multiplications), port(a), port(b)];
      const [seconds, z] = (await execute(join(folder, "model"), args, { cwd: folder })).stdout.split(" ");
      const words = Array.from({ length: channels }, (_, i) => BigInt.asUintN(width, BigInt(z) >> BigInt(i * width)));
      if (loaded.fromChannels(words) !== (a * modPow(b, BigInt(multiplications), modulus)) % modulus)
        throw new Error(`${name} is wrong after ${multiplications} multiplications; delete ${folder} to rebuild it.`);
      return multiplications / Number(seconds);
    },
  };
}

export type ModelName = "exported RTL" | "behavioural" | "behavioural, 128-bit vectors";

function designOf(name: ModelName, loaded: LoadedMachine): Design {
  if (name === "exported RTL") return { top: "sor_multiplier", files: designFiles(loaded), flags: ["-Irtl"] };
  const design = behaviouralModel(loaded);
  // WebAssembly has only 128-bit vectors, and so has every processor but x86's.
  const narrow = name !== "behavioural" && process.arch === "x64";
  return narrow ? { ...design, flags: [...design.flags, "-CFLAGS", "-mprefer-vector-width=128"] } : design;
}

/** Systole's default array for `bits`, under Verilator: the exported RTL, or a model written for speed. */
export async function prepareVerilator(
  name: ModelName,
  bits: number,
  modulus: bigint,
  cacheFolder: string,
): Promise<VerilatorModel> {
  if (modulus < 1n || bitLength(modulus) > bits)
    throw new RangeError(`expected a positive modulus of at most ${bits} bits, got ${modulus}`);
  const machine = planMachine({ bits });
  requireProven(machine);
  const loaded = machine.load(modulus);
  return model(name, await buildModel(designOf(name, loaded), cacheFolder), loaded);
}
