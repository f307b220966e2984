import { requireProven } from "@systole/machines";
import type { ChipRecord } from "@systole/model";
import { isChosen } from "@systole/options";
import { hex, InputError } from "@systole/rns";
import { estimateRun, MACHINE_GROUPS, optionsIn, type Session, type Settings, VERSION } from "@systole/runner";
import {
  type Runnable,
  recordedStress,
  STRESS_OPTIONS,
  type Stress,
  stressCases,
  workloadOf,
} from "@systole/workloads";
import type { Exported } from "../export/export.ts";
import { ExportFolder } from "../export/folder.ts";
import { CoreDriver } from "./driver.ts";
import { clockConstraint, constraintPath, coreFile } from "./fusesoc.ts";
import { coreReadme, headline } from "./readme.ts";
import { CoreSources } from "./sources.ts";
import { type TimedResult, writeStimulus } from "./stimulus.ts";

/** A core that can be exported, for seeded work. */
export interface PlannedCore {
  readonly driver: CoreDriver;
  readonly sources: CoreSources;
  readonly stress: Stress;
  /** The model's figures for the first case. */
  readonly chip: ChipRecord;
}

/** Refuses whatever cannot be exported, before any file is touched. */
export function planCore(settings: Settings, stress: Stress, prefix?: string): PlannedCore {
  const [sample] = stressCases(stress);
  const driver = new CoreDriver(settings, sample);
  if (!settings.allowUnproven) requireProven(driver.machine);
  const estimate = estimateRun(settings, { ...stress, count: 1 });
  if (estimate.chip === null) throw new InputError(estimate.tooLarge);
  return { driver, sources: new CoreSources(driver.build, prefix), stress, chip: estimate.chip };
}

/** The options with which the library's `coreDriver` finds the same core. */
function libraryOptions(settings: Settings, stress: Stress, modulus: bigint): object {
  const table = { ...STRESS_OPTIONS, ...optionsIn(MACHINE_GROUPS) };
  const {
    count: _count,
    seed: _seed,
    op,
    ...work
  } = recordedStress(workloadOf(stress.op).modulus ? stress : { ...stress, modulus });
  const given: Readonly<Record<string, unknown>> = { ...settings, ...work };
  const chosen = Object.entries(table).flatMap(([name, option]) =>
    isChosen(option, given[name]) ? [[name, given[name]]] : [],
  );
  return { op, ...Object.fromEntries(chosen) };
}

function describeCase(item: Runnable, { value, ok, cycles }: TimedResult): object {
  const operands = workloadOf(item.op).operands?.of(item).map(hex) ?? [];
  const named = "a" in item ? { a: operands[0], b: operands[1] } : {};
  const answer = typeof value === "bigint" ? hex(value) : value?.map(hex);
  return { id: item.id, op: item.op, ...named, operands, value: answer, ok, cycles };
}

/** Writes the whole folder but its manifest, and returns that with the cases' results. */
async function writeCore(
  folder: ExportFolder,
  session: Session,
  { driver, sources, stress, chip }: PlannedCore,
  onProgress?: (done: number) => void,
): Promise<{ readonly manifest: object; readonly results: readonly TimedResult[] }> {
  const cases = [...stressCases(stress)];
  const { module, text } = sources.harness("systole_tb.sv");
  const testbench = `tb/${module}.sv`;
  const files = {
    ...sources.rtl,
    ...sources.images,
    [testbench]: text,
    [constraintPath(sources)]: clockConstraint(driver.cyclePs),
    [`${sources.top}.core`]: coreFile(sources, headline(driver)),
  };
  for (const [path, contents] of Object.entries(files)) folder.write(path, contents);
  const cluster = await session.cluster();
  const write = (path: string, words: string): void => folder.write(path, words);
  const results = await writeStimulus({ driver, cluster, cases, write, onProgress });
  const options = libraryOptions(session.settings, stress, driver.sample.m);
  folder.write("README.md", coreReadme(driver, sources, chip, results, options));
  const manifest = {
    version: VERSION,
    modulus: hex(driver.sample.m),
    seed: stress.seed,
    machine: driver.machine.description,
    top: sources.top,
    sources: Object.keys(sources.rtl),
    testbench,
    portBits: Object.fromEntries(Object.entries(driver.build.ports).map(([name, { bits }]) => [name, bits])),
    clockMhz: chip.clockMhz,
    stepCycles: chip.stepCycles,
    options,
    cases: cases.map((item, i) => describeCase(item, results[i])),
  };
  return { manifest, results };
}

/** `export verilog --pipeline`. `onProgress` gets the cases that are done. */
export async function exportCore(
  session: Session,
  planned: PlannedCore,
  out: string,
  onProgress?: (done: number) => void,
): Promise<Exported> {
  const folder = new ExportFolder(out, "verilog");
  try {
    const { manifest, results } = await writeCore(folder, session, planned, onProgress);
    return { files: folder.commit(manifest), manifestName: folder.manifestName, results };
  } finally {
    folder.close();
  }
}
