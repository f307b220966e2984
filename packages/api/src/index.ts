import { planMachine } from "@systole/machines";
import { readSettings, SETTINGS, Session, type Settings, Workshop } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import { CallQueue } from "./call-queue.ts";
import type { Cluster, ClusterOptions, MachineOptions, MachinePlan } from "./public-types.ts";
import { blockRtlOf, inScriptWords, knownOptions, loadFiles, nameOf, rethrow } from "./request.ts";

export { coreDriver } from "./core.ts";
export type * from "./public-types.ts";
export { estimate, explore, stress, sweep } from "./study.ts";

function settingsOf(options: ClusterOptions, more?: readonly string[]): Settings {
  return readSettings(loadFiles(knownOptions(options, SETTINGS, more)), nameOf);
}

/** Sizes and proves a machine for exponentiation, without running it. It needs `bits` or `preset`. */
export function plan(options: MachineOptions): MachinePlan {
  return inScriptWords(() => {
    const settings = settingsOf(options);
    return planMachine(settings, new Workshop(settings).recipeFor(ANY_POWER).needs).description;
  });
}

/**
 * Opens a cluster, which keeps the process alive until it is closed. Errors have the `name`
 * InputError, ClusterError or WrongResultError.
 */
export async function openCluster(options: ClusterOptions = {}): Promise<Cluster> {
  const settings = inScriptWords(() => settingsOf(options, ["blockRtl"]));
  const blockRtl = await blockRtlOf(options.blockRtl).catch(rethrow);
  const session = inScriptWords(() => new Session(settings, { blockRtl }));
  if (options.bits !== undefined || options.preset !== undefined) inScriptWords(() => session.machineFor(ANY_POWER));
  await session.cluster().catch(rethrow);
  const queue = new CallQueue(session);
  return {
    multiply: (a, b, m) => queue.call("mul", a, b, m).catch(rethrow),
    exponentiate: (base, exponent, m) => queue.call("pow", base, exponent, m).catch(rethrow),
    close: () => session.close(),
  };
}
