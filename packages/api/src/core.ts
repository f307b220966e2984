import { CoreDriver as Driver } from "@systole/hardware/core";
import { requireProven } from "@systole/machines";
import { InputError, invariant } from "@systole/rns";
import { MACHINE_GROUPS, optionsIn, readSettings } from "@systole/runner";
import { type Runnable, readStress, STRESS_OPTIONS, stressCases, workloadOf } from "@systole/workloads";
import type { CoreDriver, CoreOptions } from "./public-types.ts";
import { inScriptWords, knownOptions, loadFiles, nameOf } from "./request.ts";

function numbers(values: unknown, what: string): readonly bigint[] {
  if (Array.isArray(values) && values.every((value) => typeof value === "bigint")) return values;
  throw new InputError(`${what} must be an array of BigInts, such as [2n, 3n].`);
}

/** For the core that `export verilog` writes with these options: the words to load and send, and how to read a result. */
export function coreDriver(options: CoreOptions): CoreDriver {
  return inScriptWords(() => {
    const values = loadFiles(knownOptions(options, { ...STRESS_OPTIONS, ...optionsIn(MACHINE_GROUPS) }));
    const settings = readSettings(values, nameOf);
    const [sample] = stressCases(readStress(values, settings, nameOf));
    const driver = new Driver(settings, sample);
    if (!settings.allowUnproven) requireProven(driver.machine);
    const workload = workloadOf(sample.op);
    const work = workload.operands;
    invariant(work, "a core plays this workload");
    const own = values.mod !== undefined || workload.modulus ? sample.m : undefined;
    const caseOf = (operands: unknown, modulus: unknown = own): Runnable => {
      if (typeof modulus !== "bigint")
        throw new InputError("There is no modulus; pass one as a BigInt, such as 37627n.");
      return work.with(sample, numbers(operands, "The operands"), modulus) as Runnable;
    };
    const { constants, operands, results } = driver.build.ports;
    return {
      portBits: { constants: constants.bits, operands: operands.bits, results: results.bits },
      constants: (modulus) => inScriptWords(() => driver.constants(caseOf(work.of(sample), modulus))),
      operation(given, modulus) {
        const { operands, cycles, resultWords, read } = inScriptWords(() => driver.operation(caseOf(given, modulus)));
        return { operands, cycles, resultWords, read: (words) => read(numbers(words, "The result's words")) };
      },
    };
  });
}
