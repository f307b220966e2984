import { setImmediate as nextTurn } from "node:timers/promises";
import { ARCHITECTURES, architectureOf, clockName, cycleOf, DEFAULT_CYCLE_PS, foreignOptions } from "@systole/machines";
import { Parts, technologyOf } from "@systole/model/technology";
import { flagOf, readOptions } from "@systole/options";
import { InputError } from "@systole/rns";
import type { Multiplier, RnsMultiplier } from "@systole/rns/algorithms";
import {
  publicSettings,
  RECORD_FORMAT,
  type RunRecord,
  type Settings,
  VERSION,
  type WorkloadRecord,
} from "@systole/runner";
import { type ArithmeticCase, referenceValue, type Stress, seededArithmetic, stressCases } from "@systole/workloads";
import { runSweep, type SweepOptions, type SweepRow } from "../sweep/sweep.ts";
import { POSITIONAL_ALGORITHMS, RNS_ALGORITHMS } from "./algorithms.ts";
import type { Estimated } from "./estimates.ts";

// docs/machines.md describes every field. Fields may be added; none may change or go.

/** One design's figures for one modular multiplication, and for the workload's slowest operation. Those that do not apply to it are null. */
export interface ComparedDesign {
  readonly name: string;
  readonly checked: number;
  readonly wrong: number;
  /** Why it could not run. */
  readonly error: string | null;
  readonly channels: number | null;
  readonly channelMultiplications: number | null;
  readonly multipliers: number | null;
  readonly romBits: number | null;
  readonly bitsMoved: number | null;
  readonly pins: number | null;
  readonly timingProfile: string | null;
  readonly multiplyNs: number | null;
  readonly stepNs: number | null;
  readonly commonMultiplyNs: number | null;
  readonly commonStepNs: number | null;
  readonly operationNs: number | null;
  readonly operationsPerSecond: number | null;
  readonly commonOperationNs: number | null;
  readonly commonOperationsPerSecond: number | null;
  /** These four are there under a technology. */
  readonly areaMm2?: number | null;
  readonly energyNj?: number | null;
  /** The area times the interval between results. */
  readonly areaTimeMm2Ns?: number | null;
  /** Whether the time and area come from the operations' dependencies, and not from a netlist that ran. */
  readonly estimated?: boolean;
  readonly notes: readonly string[];
}

export interface Comparison {
  readonly format: typeof RECORD_FORMAT;
  readonly version: string;
  readonly workload: WorkloadRecord;
  readonly settings: Settings;
  /** The size that the machines were built for. */
  readonly bits: number;
  readonly commonProfile: string;
  readonly designs: readonly ComparedDesign[];
}

const BLANK: Omit<ComparedDesign, "name"> = {
  ...{ checked: 0, wrong: 0, error: null, channels: null, channelMultiplications: null, multipliers: null },
  ...{ romBits: null, bitsMoved: null, pins: null, timingProfile: null, multiplyNs: null, stepNs: null },
  ...{ commonMultiplyNs: null, commonStepNs: null, operationNs: null, operationsPerSecond: null },
  ...{ commonOperationNs: null, commonOperationsPerSecond: null, notes: [] },
};

/** A design that cannot be built leaves its row blank. A failed cluster ends the comparison. */
function refused(name: string, failure: unknown): ComparedDesign {
  if (!(failure instanceof InputError)) throw failure;
  return { name, ...BLANK, error: failure.message };
}

function machineDesign(name: string, own: SweepRow, common: SweepRow): ComparedDesign {
  const failure = own.failure ?? common.failure;
  if (failure) return refused(name, failure);
  const [{ machine, chip, checked, wrong }, other] = [own.record as RunRecord, common.record as RunRecord];
  return {
    name,
    checked,
    wrong: Math.max(wrong, other.wrong),
    error: null,
    channels: machine.channels,
    channelMultiplications: chip.channelMultiplications,
    // In a combinational machine, each product has a multiplier of its own.
    multipliers: architectureOf(machine.arch).multipliers?.(machine) ?? chip.channelMultiplications,
    romBits: machine.romBits,
    bitsMoved: chip.bitsMoved,
    pins: chip.pins,
    timingProfile: machine.timingProfile,
    multiplyNs: chip.multiplyNs,
    stepNs: chip.stepNs,
    commonMultiplyNs: other.chip.multiplyNs,
    commonStepNs: other.chip.stepNs,
    operationNs: chip.operationNs,
    operationsPerSecond: chip.operationsPerSecond,
    commonOperationNs: other.chip.operationNs,
    commonOperationsPerSecond: other.chip.operationsPerSecond,
    ...(chip.areaMm2 !== undefined && {
      areaMm2: chip.areaMm2,
      energyNj: chip.energyNj ?? null,
      areaTimeMm2Ns: chip.areaMm2 * chip.intervalNs,
      estimated: false,
    }),
    notes: [...(machine.proven ? [] : ["The design is unproven."]), ...machine.notes],
  };
}

async function measureAlgorithm(
  multiplier: Multiplier & Partial<RnsMultiplier>,
  cases: Iterable<ArithmeticCase>,
  signal: AbortSignal,
): Promise<Partial<ComparedDesign>> {
  let [checked, wrong, channelMultiplications] = [0, 0, 0];
  for (const item of cases) {
    const { value, counts } = multiplier.multiply(item.a, item.b);
    checked++;
    if (value !== referenceValue(item)) wrong++;
    channelMultiplications = Math.max(channelMultiplications, counts.multiplications);
    // A long product takes a good part of a second, and Ctrl-C must get through.
    await nextTurn();
    signal.throwIfAborted();
  }
  const { moduli, romBits } = multiplier;
  return { checked, wrong, ...(moduli && { channels: moduli.length, channelMultiplications, romBits }) };
}

function estimatedFigures({ stepNs, areaMm2 }: Estimated, timingProfile: string): Partial<ComparedDesign> {
  const [ns, mm2] = [stepNs, areaMm2].map((figure) => Number(figure.toPrecision(4)));
  const cost = { areaMm2: mm2, energyNj: null, areaTimeMm2Ns: mm2 * ns };
  return { timingProfile, multiplyNs: ns, stepNs: ns, ...cost, estimated: true };
}

/** Runs the same work through every machine, and products also through the algorithms that have no machine. */
export async function compare(
  settings: Settings,
  stress: Stress,
  workload: WorkloadRecord,
  options: SweepOptions,
): Promise<Comparison> {
  const cyclePs = cycleOf(settings) ?? DEFAULT_CYCLE_PS;
  const clock = settings.clock ?? `${1e6 / cyclePs}MHz`;
  // Each machine gets only the settings that mean something to it.
  const points = ARCHITECTURES.flatMap((architecture) => {
    const own = {
      ...settings,
      ...readOptions(foreignOptions(architecture), {}, flagOf),
      arch: architecture.name,
    } as Settings;
    // A machine with delays of its own runs with them, and again on the common clock.
    const timed = own.tech || "timing" in architecture.options ? [{ ...own, clock: undefined }] : [];
    return [...timed, { ...own, timing: undefined, tech: undefined, clock }];
  }).map((point) => ({ settings: point, stress, workload }));
  const rows: SweepRow[] = [];
  for await (const row of runSweep(points, options)) {
    if (row.failure && !(row.failure instanceof InputError)) throw row.failure;
    rows.push(row);
  }
  const designs = ARCHITECTURES.map(({ name }) => {
    const own = rows.filter(({ index }) => points[index].settings.arch === name);
    return machineDesign(name, own[0], own[own.length - 1]);
  });
  const [{ m }] = stressCases(stress);
  const bits = settings.bits ?? stress.bits;
  const sized = bits === stress.bits ? [] : [`It is sized for the modulus's ${stress.bits} bits, not for ${bits}.`];
  const parts = settings.tech && new Parts(technologyOf(settings.tech));
  const algorithms = stress.op === "mul" ? [...RNS_ALGORITHMS, ...(parts ? POSITIONAL_ALGORITHMS : [])] : [];
  for (const { name, create, note } of algorithms) {
    try {
      const { multiplier, estimate } = create(m, settings.width ?? 32);
      designs.push({
        name,
        ...BLANK,
        ...(multiplier && (await measureAlgorithm(multiplier, seededArithmetic("mul", stress), options.signal))),
        ...(parts && estimatedFigures(estimate(parts), parts.technology.name)),
        notes: [note, ...sized],
      });
    } catch (error) {
      designs.push(
        refused(
          name,
          error instanceof InputError ? new InputError(error.message.replace("channelBits", "--width")) : error,
        ),
      );
    }
  }
  return {
    format: RECORD_FORMAT,
    version: VERSION,
    workload,
    settings: publicSettings(settings),
    bits,
    commonProfile: clockName(cyclePs),
    designs,
  };
}
