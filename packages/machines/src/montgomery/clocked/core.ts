import {
  type Bill,
  type Core,
  type CoreBuild,
  type Flow,
  flowOf,
  type Job,
  laneInput,
  type Netlist,
  type Path,
  type Refusal,
  steeringOf,
} from "@systole/model";
import { plural } from "@systole/options/text";
import { bitLength, InputError } from "@systole/rns";
import { steeringWordBits } from "../../step-table.ts";
import type { Holding } from "../../technology-option.ts";
import { type RomPlan, toDigits } from "../rom.ts";
import { CoreConstants, tableAddresses } from "./constants.ts";
import { CoreParts, type RowerSizes } from "./parts.ts";
import { coreProgram, type RowerProgram } from "./program.ts";
import { COLUMN_WORDS, PORT_CYCLES, type RowerSchedule } from "./schedule.ts";
import { encodeTurn, turnBits } from "./turn.ts";

export interface CorePlan extends RomPlan {
  /** The Cox's q and α; 0 without one. */
  readonly alphaBits: number;
  readonly delta: number;
}

const SOURCES = [
  ...["delay", "memory", "multiply", "fold", "reduce", "exponent", "steps"].map((name) => `common/systole_${name}.v`),
  ...["rower", "cox", "redundant", "digits", "turns", "loader", "rower_ports", "rower_core"].map(
    (name) => `rower/systole_${name}.v`,
  ),
];

/** What a power by square-and-multiply needs, beyond the values that it holds. It stands for a program not yet known. */
const POWER = { registers: 5, presets: 3, turns: 50, steps: 14 };

interface Assembled {
  readonly flow: Flow;
  readonly program: RowerProgram;
  readonly sizes: RowerSizes;
  /** The most words that the exponent, or a ladder's choices, may have. */
  readonly exponentWords: number;
}

const wholeBytes = (bits: number): number => 8 * Math.ceil(bits / 8);

/** A clocked Montgomery machine as `systole_rower_core`. */
export class RowerCore implements Core {
  readonly parts: CoreParts;
  /** The memories of a core for powers, with room for the operations in flight. */
  readonly usualSizes: RowerSizes;
  private readonly plan: CorePlan;
  readonly schedule: RowerSchedule;
  readonly inFlight: number;
  private readonly netlistInCycles: () => Netlist;

  constructor(
    plan: CorePlan,
    schedule: RowerSchedule,
    { registers, inFlight }: Holding,
    netlistInCycles: () => Netlist,
  ) {
    const { n, share } = schedule;
    this.plan = plan;
    this.schedule = schedule;
    this.inFlight = inFlight;
    this.netlistInCycles = netlistInCycles;
    this.parts = new CoreParts(plan, schedule);
    this.usualSizes = {
      constants: tableAddresses(schedule, plan.rounds, POWER.presets).end,
      registers: 2 * share * (registers + POWER.registers) * inFlight,
      outbox: share * (1 + COLUMN_WORDS) * inFlight,
      turns: POWER.turns + 3 * plan.rounds,
      steps: POWER.steps,
      digits: (n + 2) * inFlight,
      exponent: { digitBits: 1, digits: plan.design.bits * inFlight },
      longestTurn: Math.max(schedule.fromRadix.cycles, schedule.columns.cycles, PORT_CYCLES),
    };
  }

  get refusals(): Refusal[] {
    const { design, short } = this.plan;
    if (short) return [{ what: "close bases", remedy: "leave out --close-bases, or the preset that has them" }];
    if (this.parts.muBits <= design.width - 2) return [];
    return [{ what: `moduli below three quarters of 2^${design.width}`, remedy: "raise --width" }];
  }

  get paths(): Path[] {
    return this.parts.paths(this.usualSizes);
  }

  bill(job?: Job): Bill {
    const sizes = job ? this.assemble(job).sizes : this.usualSizes;
    const rowers = this.parts.rower(sizes).map((part) => ({ ...part, count: part.count * this.schedule.rowers }));
    return [...rowers, ...this.parts.lead(sizes)];
  }

  build(job: Job): CoreBuild {
    const { n } = this.schedule;
    const { width } = this.plan.design;
    const assembled = this.assemble(job);
    const { flow, program, sizes, exponentWords } = assembled;
    const { operands, results } = program;
    const bits = this.parts.turnBits(sizes);
    const constantBits = wholeBytes(Math.max(width, turnBits(bits), program.steps.rowBits));
    const tables = new CoreConstants(this.plan, this.schedule);
    const wordBits = steeringWordBits(flow, width);
    return {
      top: "systole_rower_core",
      sources: SOURCES,
      parameters: {
        ...this.shapeParameters(),
        ...{ CONSTANTS: sizes.constants, REGISTERS: sizes.registers, OUTBOX: sizes.outbox },
        ...{ TURNS: sizes.turns, STEPS: sizes.steps, CYCLE_BITS: bits.cycles },
        ...{ OPERANDS: operands.length, RESULTS: results.length, EXPONENT_WORDS: exponentWords },
        ...{ EXPONENT_DIGIT_BITS: Math.max(1, flow.digitBits), EXPONENT_HIGH_FIRST: Number(flow.highFirst) },
        ...{ CONSTANT_PORT_BITS: constantBits, DIGIT_PORT_BITS: wholeBytes(width) },
      },
      ports: this.ports(job, assembled, constantBits),
      constants: ({ modulus }, other) => {
        const own = this.assemble(other);
        // The compiler may shape a formula to its modulus, and a core's memories are no larger than it needs.
        if (JSON.stringify({ ...own.sizes, exponent: 0 }) !== JSON.stringify({ ...sizes, exponent: 0 })) {
          throw new InputError("With this modulus the program has another size than the core's; export a core for it.");
        }
        const presets = own.program.presets.map((at) => laneInput(own.flow.inputs[at] ?? 0n, 0, modulus));
        const turns = own.program.turns.map((turn) => encodeTurn(turn, bits));
        return [...tables.words(modulus, presets), ...turns, ...own.program.steps.rows];
      },
      operands: ({ modulus }, other) => {
        const { inputs } = flowOf(other);
        const digits = operands.flatMap((at) => toDigits(laneInput(inputs[at], 0, modulus), width, n));
        if (exponentWords === 0) return digits;
        const { value, bits: length } = steeringOf(other);
        if (length > exponentWords * wordBits) {
          throw new InputError(
            `The exponent has ${bitLength(value)} bits, and the core holds ${exponentWords * wordBits}; export one with --exponent-bits ${length}.`,
          );
        }
        return [...digits, ...toDigits(value, wordBits, Math.ceil(length / wordBits))];
      },
      results: (outputs) => results.flatMap((register) => outputs[flow.outputs.indexOf(register)].slice(0, n)),
      outputs: (words) =>
        flow.outputs.map((register) => words.slice(n * results.indexOf(register), n * (results.indexOf(register) + 1))),
    };
  }

  private ports(
    job: Job,
    { flow, program, sizes, exponentWords }: Assembled,
    constantBits: number,
  ): CoreBuild["ports"] {
    const { width } = this.plan.design;
    const { operands, results } = program;
    const numbers = ({ length }: readonly number[]): string =>
      `${plural(length, "number")} below the modulus, ${length > 1 ? "each " : ""}as ${plural(this.schedule.n, "digit")} of ${width} bits, lowest first.`;
    const inputs = operands.map((register, i) => (job.inputNumbers?.[register] ?? i) + 1);
    const used =
      inputs.at(-1) === inputs.length ? "" : ` They are only the inputs that are used: ${inputs.join(", ")}.`;
    const steering = job.power ? "the exponent" : "the ladder's swaps in their order, a bit each";
    const room = `at most ${plural(exponentWords, "word")} of ${steeringWordBits(flow, width)} bits`;
    const steered = exponentWords > 0 ? ` Then ${steering}, lowest first, in ${room}.` : "";
    const repeated = results.length < flow.outputs.length ? " An output that repeats an earlier one is left out." : "";
    const listing = `${plural(sizes.turns, "turn")} and ${plural(sizes.steps, "step")}`;
    return {
      constants: {
        bits: constantBits,
        packet: `Each Rower's constants, each Rower's moduli, and then the program: ${listing}.`,
      },
      operands: { bits: wholeBytes(width), packet: numbers(operands) + used + steered },
      results: { bits: wholeBytes(width), packet: numbers(results) + repeated },
    };
  }

  private shapeParameters(): CoreBuild["parameters"] {
    const { alphaBits, delta, design } = this.plan;
    const { cuts, muBits } = this.parts;
    return {
      ...{ N: this.schedule.n, W: design.width, MU_BITS: muBits, ROWERS: this.schedule.rowers },
      ...{ COX_BITS: alphaBits, COX_ALPHA: `64'd${Math.floor(delta * 2 ** alphaBits)}` },
      ...{ OPERAND_STAGES: cuts.operands, MULTIPLY_STAGES: cuts.multiply },
      ...{ SUM_STAGES: cuts.sum, REDUCE_STAGES: cuts.reduce },
    };
  }

  private assemble(job: Job): Assembled {
    const { design, rounds } = this.plan;
    const { n } = this.schedule;
    const flow = flowOf(job);
    const program = coreProgram(
      flow,
      { schedule: this.schedule, rounds, netlist: this.netlistInCycles() },
      job.inputNumbers,
    );
    const { digitBits } = flow;
    const wordBits = steeringWordBits(flow, design.width);
    const steeringBits = Math.max(steeringOf(job).bits, job.power ? design.bits : 0);
    const exponentWords = digitBits && Math.ceil(steeringBits / wordBits);
    const sizes = {
      ...program.words,
      turns: program.turns.length,
      steps: program.steps.rows.length,
      digits: Math.max(program.operands.length * n, program.results.length * n + COLUMN_WORDS - 1),
      exponent: { digitBits, digits: digitBits && Math.max(2, (exponentWords * wordBits) / digitBits) },
      longestTurn: program.turns.reduce((most, { cycles }) => Math.max(most, cycles), 0),
    };
    return { flow, program, sizes, exponentWords };
  }
}
