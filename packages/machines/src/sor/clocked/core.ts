import type { Bill, Core, CoreBuild, Job, Refusal } from "@systole/model";
import { alphaOffset, type Base } from "@systole/rns";
import type { SorOptions } from "../options.ts";
import type { ColumnWiring } from "../wiring.ts";
import type { ClockedArray } from "./array.ts";
import type { Mac } from "./mac.ts";
import { Packets } from "./packets.ts";
import { type Capacity, capacityOf, exponentWordBits, operandsOf } from "./program.ts";
import { sequenceOf, type WireCycles } from "./schedule.ts";
import { muBitsOf } from "./units.ts";

const MODULES = {
  array:
    "ports sequencer program power grid operands registers bank beats replay inbox block mac adder correction table choose pulse",
  common: "delay memory multiply reduce fold",
};
const SOURCES = [
  "array/systole_array.v",
  ...MODULES.array.split(" ").map((name) => `array/systole_array_${name}.v`),
  ...MODULES.common.split(" ").map((name) => `common/systole_${name}.v`),
];

/** A Verilog literal of equal entries, the first lowest. */
function literal(entries: readonly (number | bigint)[], bits: number): string {
  const value = entries.reduceRight<bigint>((all, entry) => (all << BigInt(bits)) | BigInt(entry), 0n);
  return `${entries.length * bits}'h${value.toString(16)}`;
}

function refusalsOf({ shape }: ClockedArray, options: SorOptions): Refusal[] {
  const { feedback, ways = 1, columnLatency, columnBandwidth, feedbackLatency, feedbackBandwidth } = options;
  const linkFlags = Object.entries({
    "--column-latency": columnLatency,
    "--column-bandwidth": columnBandwidth,
    "--feedback-latency": feedbackLatency,
    "--feedback-bandwidth": feedbackBandwidth,
  }).filter(([, value]) => value !== undefined);
  const { width } = shape.design;
  return [
    ...(feedback === "ideal" ? [] : [{ what: `--feedback ${feedback}`, remedy: "choose --feedback ideal" }]),
    ...(ways > 1
      ? [{ what: "--schedule right-to-left", remedy: "choose left-to-right or window, which need one array" }]
      : []),
    ...linkFlags.map(([what]) => ({ what, remedy: "leave it out" })),
    ...(muBitsOf(shape) > width - 2 ? [{ what: `moduli below 3/4 of 2^${width}`, remedy: "raise --width" }] : []),
  ];
}

function describePorts(width: number, packets: Packets, capacity: Capacity, job: Job): CoreBuild["ports"] {
  const { digitBits, exponentWords, choiceWords, outputs } = capacity;
  const numbers = operandsOf(job).map((register, i) => (job.inputNumbers?.[register] ?? i) + 1);
  const value = `${packets.registerWords} words, the residue of channel 0 first`;
  const wordBits = digitBits > 0 ? exponentWordBits(width, digitBits) : 0;
  const choices =
    choiceWords > 0 ? `First ${choiceWords} words of the bits that steer the program, the lowest first. ` : "";
  const operands =
    digitBits > 0
      ? `The base, as ${value}. Then the exponent, in 1 to ${exponentWords} words of ${wordBits} bits, the lowest first.`
      : `${choices}The inputs ${numbers.join(", ")} in that order, each as ${value}.`;
  const results = `${outputs > 1 ? `Each of the ${outputs} outputs` : "The result"} as ${value}. It is congruent to the answer mod M, but not reduced below M.`;
  const constants = `${digitBits > 0 ? "The" : "The program, and the"} tables for one modulus M, in entries of ${packets.entryWords} words.`;
  return {
    constants: { bits: width, packet: constants },
    operands: { bits: width, packet: operands },
    results: { bits: width, packet: results },
  };
}

/** `wiring` is that of a physical column. `wiresOf` may have to place the machine, so it is asked only when needed. */
export function arrayCore(
  array: ClockedArray,
  options: SorOptions,
  wiring: ColumnWiring,
  wiresOf: () => WireCycles,
  baseOf: () => Base,
): Core {
  const { shape, schedule, units } = array;
  const { design, fold, groups, isRow, sharesGamma } = shape;
  const { width, moduli } = design;
  const sized = (job: Job): Capacity => capacityOf(job, width, design.bits);

  const bill = (job?: Job): Bill => {
    const capacity = job ? sized(job) : array.capacity;
    const columns = fold.columns.length;
    const times = (count: number, parts: Bill): Bill => parts.map((part) => ({ ...part, count: count * part.count }));
    const operands = (isRow ? fold.columns : fold.rows).flatMap((band) =>
      units.operands(band, capacity, options.inFlight),
    );
    const leaves = wiring.filter((sources) => sources.length === 0).length;
    const parts = [
      ...times(isRow || sharesGamma ? 1 : columns, operands),
      ...times(columns * wiring.length, units.terms()),
      ...times(columns * leaves, units.addition(false)),
      ...times(columns * (wiring.length - 1), units.addition(true)),
      ...times(columns, units.correction()),
      ...times(wiring.length, units.rowControl(capacity)),
      ...units.control(capacity),
    ].filter(({ count }) => count > 0);
    // μ travels through each reducer twice, plain and recoded. Synthesis drops about half of those registers, since
    // their bits are constant, or the same as another unit's.
    const reducerStages = ({ productStages, sumStages }: Mac): number => schedule.stages - productStages - sumStages;
    const gammaUnits = isRow ? columns : fold.rows.length * (sharesGamma ? 1 : columns);
    const stages =
      2 * gammaUnits * reducerStages(units.gammaMac) + columns * wiring.length * reducerStages(units.termMac);
    return [...parts, { kind: "register", bits: groups[0].length * units.muBits, count: -stages }];
  };

  const build = (job: Job): CoreBuild => {
    const capacity = sized(job);
    const wires = wiresOf();
    const { slot, step, skews } = sequenceOf(shape, schedule, wiring, wires);
    const packets = new Packets(shape, capacity, baseOf());
    const c = groups[0].length;
    // A spare channel works mod the first modulus, on zeros.
    const mus = Array.from({ length: (fold.side + 1) * c }, (_, i) => (1n << BigInt(width)) - (moduli[i] ?? moduli[0]));
    const byRow = (entries: readonly number[]): string =>
      literal(
        fold.rows.map((_, row) => entries[row] ?? 0),
        16,
      );
    return {
      top: "systole_array",
      sources: SOURCES,
      parameters: {
        W: width,
        C: c,
        N: moduli.length,
        MU_BITS: units.muBits,
        MUS: literal(mus, units.muBits),
        Q: design.alphaBits,
        OFFSET: literal([alphaOffset(design)], design.alphaBits),
        ROWS: fold.rows.length,
        COLUMNS: fold.columns.length,
        ROW_TOPOLOGY: Number(isRow),
        SHARE_GAMMA: Number(sharesGamma),
        SOURCES: byRow(wiring.flat()),
        SOURCE_ENDS: byRow(wiring.map((_, row) => wiring.slice(0, row + 1).flat().length)),
        SKEWS: byRow(skews),
        STAGES: schedule.stages,
        GAMMA_PRODUCT_STAGES: units.gammaMac.productStages,
        GAMMA_SUM_STAGES: units.gammaMac.sumStages,
        TERM_PRODUCT_STAGES: units.termMac.productStages,
        TERM_SUM_STAGES: units.termMac.sumStages,
        GAMMA_CYCLES: wires.gamma,
        COLUMN_CYCLES: wires.column,
        FEEDBACK_CYCLES: wires.feedback,
        MULTIPLY_CYCLES: schedule.localMultiply,
        ADD_CYCLES: schedule.localAdd,
        SLOT_CYCLES: slot,
        STEP_CYCLES: step,
        DIGIT_BITS: capacity.digitBits,
        EXPONENT_WORDS: capacity.exponentWords,
        INSTRUCTIONS: capacity.instructions,
        STEPS: capacity.steps,
        LOCAL: Number(capacity.local),
        CHOICE_WORDS: capacity.choiceWords,
        INPUTS: capacity.inputs,
        OUTPUTS: capacity.outputs,
        REGISTER_BITS: capacity.registerBits,
        ENTRY_WORDS: packets.entryWords,
      },
      ports: describePorts(width, packets, capacity, job),
      constants: (loaded, its) => packets.constants(loaded, its),
      operands: (loaded, its) => packets.operands(loaded, its),
      results: (outputs) => outputs.flatMap((residues) => packets.padded(residues)),
      outputs: (words) =>
        Array.from({ length: capacity.outputs }, (_, i) =>
          words.slice(i * packets.registerWords).slice(0, moduli.length),
        ),
    };
  };

  return { refusals: refusalsOf(array, options), paths: units.paths(array.capacity, options.inFlight), bill, build };
}
