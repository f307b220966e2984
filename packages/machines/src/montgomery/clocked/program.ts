import { type Body, FLOW_END, type Flow, type Input, type Job } from "@systole/model";
import { InputError } from "@systole/rns";
import { stepTable, type TableState } from "../../step-table.ts";
import { PHASE } from "../job.ts";
import { tableAddresses } from "./constants.ts";
import { localOrder } from "./locals.ts";
import { COLUMN_WORDS, OPENING_CYCLES, PORT_CYCLES } from "./schedule.ts";
import { type StepSurroundings, StepTurns } from "./step-turns.ts";
import type { Turn } from "./turn.ts";

/** A flow as a core's sequencer plays it. */
export interface RowerProgram {
  readonly turns: readonly Turn[];
  readonly steps: ReturnType<typeof stepTable>;
  /** The registers whose numbers an operand packet holds, and a result packet, in order. */
  readonly operands: readonly number[];
  readonly results: readonly number[];
  /** The registers that are set from constants before every operation. */
  readonly presets: readonly number[];
  /** The words that it needs in each Rower's memories. */
  readonly words: { readonly constants: number; readonly registers: number; readonly outbox: number };
}

/** The constant registers. A zero needs setting only if the program reads it before it writes there. */
function presetsOf({ inputs, registers }: Flow, bodies: readonly Body[]): number[] {
  const readFirst = new Map<unknown, boolean>();
  const touch = (touched: readonly unknown[], reads: boolean): void => {
    for (const register of touched) if (!readFirst.has(register)) readFirst.set(register, reads);
  };
  for (const { local, reductions } of bodies) {
    for (const { a, b, to } of local) {
      touch([a, b], true);
      touch([to], false);
    }
    for (const { a, b } of reductions) touch([a, b], true);
    for (const { to } of reductions) touch([to], false);
  }
  const isSet = (input: Input, register: number): boolean =>
    typeof input !== "object" && (input !== 0n || readFirst.get(register) === true);
  return Array.from({ length: registers }, (_, register) => register).filter((at) => isSet(inputs[at] ?? 0n, at));
}

/** `inputNumbers` are as in a job. */
export function coreProgram(
  flow: Flow,
  { schedule, rounds, netlist }: Pick<StepSurroundings, "schedule" | "rounds" | "netlist">,
  inputNumbers: Job["inputNumbers"] = [],
): RowerProgram {
  const { share } = schedule;
  const bodies = [...new Set(flow.states.flatMap(({ body }) => body ?? []))];
  const converted = (phase: number): number[] =>
    bodies.flatMap((body) => (body.phase === phase ? body.reductions[0].to : []));
  const [operands, results] = [converted(PHASE.fromRadix), converted(PHASE.toRadix)];
  operands.sort((x, y) => (inputNumbers[x] ?? 0) - (inputNumbers[y] ?? 0));
  if (operands.length === 0) throw new InputError("A core starts when its operands arrive, and this program has none.");
  const presets = presetsOf(flow, bodies);
  const tables = tableAddresses(schedule, rounds, presets.length);
  const stepTurns = new StepTurns({ schedule, rounds, netlist, tables, registers: flow.registers });

  const turns: Turn[] = [];
  const spans = new Map<string, TableState["span"]>();
  const spanOf = (own: readonly Turn[]): TableState["span"] => {
    const key = JSON.stringify(own);
    if (!spans.has(key)) spans.set(key, { first: turns.length, last: turns.push(...own) - 1 });
    return spans.get(key);
  };
  const setting = presets.map(
    (register, i): Turn => ({
      ...{ cycles: 2 * share, products: ["own", "own"], over: "both" },
      ...{ constants: tables.presets + 2 * share * i, to: stepTurns.address(register) },
    }),
  );
  const opening = spanOf([...setting, { cycles: schedule.latency }, { cycles: OPENING_CYCLES, event: "hold" }]);
  const spanOfBody = new Map(
    bodies.map((body) => {
      const { to } = body.reductions[0];
      const number = (body.phase === PHASE.fromRadix ? operands : results).indexOf(Number(to));
      const own = stepTurns.turns(body, number);
      // The model charges the ports' cycles to each correction. The last one leaves them to the ports.
      const last = own[own.length - 1];
      if (body.phase === PHASE.correct && number === results.length - 1) {
        own.splice(-1, 1, { ...last, cycles: last.cycles - PORT_CYCLES }, { cycles: PORT_CYCLES, event: "finish" });
      }
      return [body, spanOf(own)];
    }),
  );
  // The ports stop the sequencer at the finish, so what follows that does not matter.
  const states = flow.states.map(({ body, question, next }) => ({
    span: body && spanOfBody.get(body),
    question,
    next: next.map((state) => (state === FLOW_END ? 0 : state + 1)),
  }));

  const slots = Math.max(...bodies.map(({ reductions }) => reductions.length));
  const scratch = Math.max(slots, ...bodies.map((body) => localOrder(body, schedule).scratch));
  return {
    turns,
    steps: stepTable([{ span: opening, next: [1] }, ...states], turns.length),
    operands,
    results,
    presets,
    words: {
      constants: tables.end,
      registers: 2 * share * (flow.registers + scratch),
      outbox: share * Math.max(2 * slots, 1 + COLUMN_WORDS),
    },
  };
}
