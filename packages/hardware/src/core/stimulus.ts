import type { Cluster } from "@systole/cluster";
import type { LoadedMachine } from "@systole/model";
import { invariant } from "@systole/rns";
import { judge, type Result, type Runnable } from "@systole/workloads";
import { hexWord } from "../export/readmem.ts";
import type { CoreDriver } from "./driver.ts";

export const STIMULUS_FILES = ["tb/cases.txt", "tb/constants.hex", "tb/operands.hex", "tb/results.hex"] as const;

export interface TimedResult extends Result {
  /** The model's. */
  readonly cycles: number;
}

export interface Stimulus {
  readonly driver: CoreDriver;
  readonly cluster: Cluster;
  /** A case whose modulus is not the last one's loads its own. */
  readonly cases: readonly Runnable[];
  /** Adds text to the end of a file. */
  write(path: string, text: string): void;
  /** Gets the cases that are done, with the share of the present one. */
  readonly onProgress?: ((done: number) => void) | undefined;
}

/** Runs the cases on the emulated blocks, and writes what the testbench must send and expect. */
export async function writeStimulus({ driver, cluster, cases, write, onProgress }: Stimulus): Promise<TimedResult[]> {
  const { build } = driver;
  const packet = (port: keyof typeof build.ports, words: readonly bigint[]): number => {
    const { bits } = build.ports[port];
    invariant(
      words.every((word) => word === BigInt.asUintN(bits, word)),
      `each word of the ${port} fits its port`,
    );
    write(`tb/${port}.hex`, words.map((word) => `${hexWord(word, bits)}\n`).join(""));
    return words.length;
  };
  write(STIMULUS_FILES[0], `${cases.length}\n`);
  const played: TimedResult[] = [];
  let watched: LoadedMachine | undefined;
  let registers: (readonly bigint[])[] = [];
  for (const [i, item] of cases.entries()) {
    const { loaded, job, operands, cycles, read } = driver.operation(item);
    const isNew = watched?.modulus !== item.m;
    // A core gives its registers as they are, so they are caught before the edge turns them into numbers.
    const fromChannels = (words: readonly bigint[]): bigint => {
      registers.push(words);
      return loaded.fromChannels(words);
    };
    if (isNew || !watched) watched = { ...loaded, fromChannels };
    registers = [];
    const { outputs } = await cluster.run(watched, job, { onProgress: (share) => onProgress?.(i + share) });
    const result = judge(item, outputs[0], () => loaded.explain(job, 0));
    invariant(registers.length === job.program.outputs.length, "every output register was caught");
    const results = build.results(registers);
    invariant(String(read(results)) === String(result.value), "a result packet reads back as its answer");
    const words = [
      packet("constants", isNew ? driver.constants(item) : []),
      packet("operands", operands),
      packet("results", results),
    ];
    write(STIMULUS_FILES[0], `${item.id} ${words.join(" ")} ${cycles}\n`);
    played.push({ ...result, cycles });
  }
  return played;
}
