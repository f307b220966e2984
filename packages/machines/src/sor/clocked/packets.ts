import { type Job, type LoadedMachine, laneInput } from "@systole/model";
import { type Base, bitLength, ceilLog2, InputError } from "@systole/rns";
import type { Band } from "../fold.ts";
import { sorTables } from "../rom.ts";
import { heldGroups, type SorShape } from "../shape.ts";
import { type ArrayProgram, type Capacity, chooses, coreProgram, exponentWordBits, operandsOf } from "./program.ts";

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** The lowest word first. */
function wordsOf(value: bigint, bits: number, count: number): bigint[] {
  return range(count).map((i) => BigInt.asUintN(bits, value >> BigInt(i * bits)));
}

/** Fields and their widths, the lowest first. */
function packed(...fields: readonly (readonly [value: number | boolean, bits: number])[]): bigint {
  return fields.reduceRight((word, [value, bits]) => (word << BigInt(bits)) | BigInt(value), 0n);
}

/** The words on the ports of one core, in the order that `systole_array_ports` takes and gives them. */
export class Packets {
  /** The words of each entry among the constants. */
  readonly entryWords: number;
  private readonly shape: SorShape;
  private readonly capacity: Capacity;
  private readonly base: Base;
  private readonly c: number;

  constructor(shape: SorShape, capacity: Capacity, base: Base) {
    const { digitBits, registerBits, instructions } = capacity;
    this.shape = shape;
    this.capacity = capacity;
    this.base = base;
    this.c = shape.groups[0].length;
    const programBits = digitBits > 0 ? 0 : Math.max(4 + 5 * registerBits, 2 + ceilLog2(instructions));
    this.entryWords = Math.max(this.c, Math.ceil(programBits / shape.design.width));
  }

  /** The words of one register. */
  get registerWords(): number {
    return this.c * this.shape.groups.length;
  }

  constants(loaded: LoadedMachine, job: Job): bigint[] {
    const { fold, groups, isRow } = this.shape;
    const { terms, corrections } = sorTables(this.base, loaded.modulus);
    const words: bigint[] = [];
    // A group that a short band lacks, or a channel that the last group lacks, gets zeros.
    const put = (residues: readonly bigint[] | undefined, group: number | undefined): void => {
      for (let i = this.c - this.entryWords; i < this.c; i++)
        words.push(group === undefined ? 0n : (residues?.[groups[group][i]] ?? 0n));
    };
    const inPasses = (columns: Band, each: (group: number | undefined) => void): void => {
      for (const pass of range(fold.passes)) each(columns[pass]);
    };
    const program = job.power ? undefined : this.fitted(job);
    for (const entry of program ? this.programEntries(program) : [])
      words.push(...wordsOf(entry, this.shape.design.width, this.entryWords));
    for (const band of isRow ? fold.columns : fold.rows)
      for (const index of range(heldGroups(this.shape))) put(this.base.inverses, band[index]);
    // Block by block. An element of a row has the lanes of a whole column.
    const blocks = isRow
      ? fold.columns.flatMap((columns) => fold.rows.map((rows) => [rows, columns]))
      : fold.rows.flatMap((rows) => fold.columns.map((columns) => [rows, columns]));
    for (const [rows, columns] of blocks) {
      for (const lane of range(this.c)) {
        inPasses(columns, (group) => {
          for (const beat of range(fold.passBeats)) put(terms[groups[rows[beat]]?.[lane]], group);
        });
      }
    }
    for (const columns of fold.columns) {
      inPasses(columns, (group) => {
        for (const correction of corrections) put(correction, group);
      });
    }
    for (const register of program?.constants ?? []) {
      const residues = loaded.toChannels(laneInput(job.inputs[register], 0, loaded.modulus), true);
      for (const group of groups.keys()) put(residues, group);
    }
    return words;
  }

  operands(loaded: LoadedMachine, job: Job): bigint[] {
    const { inputs, power, program } = job;
    const { width } = this.shape.design;
    const { digitBits, exponentWords, choiceWords } = this.capacity;
    const register = (input: Job["inputs"][number]): bigint[] =>
      this.padded(loaded.toChannels(laneInput(input, 0, loaded.modulus)));
    if (power) {
      const [exponent] = power.exponents;
      const wordBits = exponentWordBits(width, digitBits);
      if (bitLength(exponent) > wordBits * exponentWords) {
        throw new InputError(
          `The exponent has ${bitLength(exponent)} bits, but this core holds ${wordBits * exponentWords}; export one with a larger --exponent-bits.`,
        );
      }
      // Under every schedule, register 1 is the base.
      return [...register(inputs[1]), ...wordsOf(exponent, wordBits, Math.ceil(bitLength(exponent) / wordBits))];
    }
    const steered = program.bodies.map(chooses);
    const choices = program.schedule.flatMap((body, step) =>
      steered[body] ? [[program.control[step], 1] as const] : [],
    );
    const given = operandsOf(job).map((at) => inputs[at]);
    return [...wordsOf(packed(...choices), width, choiceWords), ...given.flatMap(register)];
  }

  padded(residues: readonly bigint[]): bigint[] {
    return range(this.registerWords).map((channel) => residues[channel] ?? 0n);
  }

  /** A formula's program can depend on the modulus, as an inverse does. */
  private fitted(job: Job): ArrayProgram {
    const program = coreProgram(job);
    const { instructions, steps, registerBits, local, inputs, outputs } = this.capacity;
    const lacks = Object.entries({
      instructions: program.instructions.length > instructions,
      steps: program.steps.length > steps,
      registers: program.registers > 2 ** registerBits,
      "channel-local instructions": !local && program.instructions.some(({ operation }) => operation > 0),
      "inputs and outputs": program.operands.length !== inputs || program.outputs.length !== outputs,
    }).find(([, isShort]) => isShort);
    if (!lacks) return program;
    throw new InputError(
      `This core has no room for the ${lacks[0]} of this modulus's program; export one with its --mod.`,
    );
  }

  /** The three tables of `systole_array_program`, each filled to its end. */
  private programEntries({ instructions, steps, outputs }: ArrayProgram): bigint[] {
    const { registerBits } = this.capacity;
    const filled = (entries: readonly bigint[], count: number): bigint[] => range(count).map((i) => entries[i] ?? 0n);
    const coded = instructions.map(({ operation, endsStep, a, b, to }) => {
      const registers = [...a, ...(b ?? a), to].map((register) => [register, registerBits] as const);
      return packed([operation, 2], [endsStep, 1], [b === null, 1], ...registers);
    });
    const listed = steps.map((step, i) => packed([i === steps.length - 1, 1], [step.chooses, 1], [step.first, 0]));
    return [
      ...filled(coded, this.capacity.instructions),
      ...filled(listed, this.capacity.steps),
      ...outputs.map(BigInt),
    ];
  }
}
