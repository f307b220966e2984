import {
  type Body,
  type EdgeForm,
  FLOW_END,
  type Flow,
  type FlowState,
  type Input,
  type Instruction,
  type Job,
  type Reduction,
} from "@systole/model";

export const PHASE = { multiply: 0, fromRadix: 1, toRadix: 2, correct: 3 } as const;

const AS_GIVEN: EdgeForm = { entering: () => false, leaving: false };

/** What a machine does to every job that it wraps. */
export interface Wrapping {
  /** B² mod M. */
  readonly square: Input;
  /** Set in a clocked machine: adds a body's stalls. Such a machine converts one number at a time. */
  readonly paced?: ((body: Body) => Body) | undefined;
}

/** What goes around a job. */
interface Edges {
  readonly registers: number;
  readonly inputs: readonly Input[];
  readonly entry: readonly Body[];
  readonly exit: readonly Body[];
  /** The first body, with the copies of any input that several registers start from. */
  readonly opening: ((body: Body) => Body) | undefined;
  readonly multiplications: number;
}

function edgesOf(
  { registers, inputs, outputs }: Pick<Flow, "registers" | "inputs" | "outputs">,
  slots: number,
  { square, paced }: Wrapping,
  form: EdgeForm,
): Edges {
  const [squareAt, zeroAt] = [registers, registers + 1];
  const steps = (phase: number, converted: readonly number[], b: number | null = null): Body[] => {
    const reductions = converted.map((register): Reduction => ({ a: register, b, to: register }));
    const each = paced && phase !== PHASE.multiply ? 1 : slots;
    return Array.from({ length: Math.ceil(reductions.length / each) }, (_, i) => ({
      phase,
      local: [],
      reductions: reductions.slice(i * each, (i + 1) * each),
    }));
  };

  const data: number[] = [];
  const copies: Instruction[] = [];
  for (const [register, input] of inputs.entries()) {
    if (typeof input !== "object") continue;
    const same = data.find((other) => inputs[other] === input && form.entering(other) === form.entering(register));
    if (same === undefined) data.push(register);
    else copies.push({ op: "add", to: register, a: same, b: zeroAt });
  }
  const entering = data.filter(form.entering);
  const distinct = [...new Set(outputs)];
  const leaving = form.leaving ? distinct : [];
  return {
    registers: zeroAt + 1,
    inputs: [...Array.from({ length: squareAt }, (_, register) => inputs[register] ?? 0n), square],
    entry: [...steps(PHASE.fromRadix, data), ...steps(PHASE.multiply, entering, squareAt)],
    exit: [PHASE.multiply, PHASE.toRadix, PHASE.correct].flatMap((phase) =>
      steps(phase, phase === PHASE.multiply ? leaving : distinct),
    ),
    opening: copies.length > 0 ? (body) => ({ ...body, local: [...copies, ...body.local] }) : undefined,
    multiplications: entering.length + leaving.length,
  };
}

function wrapFlow(flow: Flow, wrapping: Wrapping, form: EdgeForm): Flow {
  const { registers, inputs, entry, exit, opening } = edgesOf(flow, 1, wrapping, form);
  const moved = (state: number): number => entry.length + (state === FLOW_END ? flow.states.length : state);
  const states: FlowState[] = [
    ...entry.map((body, i) => ({ body, next: [i + 1] })),
    ...flow.states.map((state) => ({ ...state, next: state.next.map(moved) })),
    ...exit.map((body, i) => ({ body, next: [i + 1 < exit.length ? moved(FLOW_END) + i + 1 : FLOW_END] })),
  ];
  if (opening) {
    const opened = (at: number): number => {
      const { body, next } = states[at];
      return states.push({ ...states[at], ...(body ? { body: opening(body) } : { next: next.map(opened) }) }) - 1;
    };
    states[entry.length] = states[opened(entry.length)];
  }
  return { ...flow, registers, inputs, states };
}

/**
 * Surrounds a job with the steps of Kawamura's figure 5 and sections 4.3 and 4.4. Inputs that
 * differ by lane come in as digits, become residues, and are multiplied by B² mod M.
 * Outputs are multiplied by 1, become digits, and are corrected. Constants are left as they are.
 */
export function wrapJob(job: Job, wrapping: Wrapping, form = AS_GIVEN): Job {
  const { program, lanes, power } = job;
  // The edges take no more slots than the job does, so that they never make its frames larger.
  const slots = program.bodies.reduce((most, body) => Math.max(most, body.reductions.length), 1);
  const edges = edgesOf({ ...program, inputs: job.inputs }, slots, wrapping, form);
  const { entry, exit, opening, registers } = edges;

  const bodies = [...program.bodies];
  const add = (body: Body): number => bodies.push(body) - 1;
  const schedule = [...entry.map(add), ...program.schedule, ...exit.map(add)];
  if (opening) schedule[entry.length] = add(opening(bodies[schedule[entry.length]]));
  const control = new Uint8Array(program.control.length && schedule.length * lanes);
  if (control.length > 0) control.set(program.control, entry.length * lanes);
  return {
    ...job,
    program: { ...program, registers, bodies: wrapping.paced ? bodies.map(wrapping.paced) : bodies, schedule, control },
    inputs: edges.inputs,
    // All lanes leave together, after the longest.
    laneSteps: job.laneSteps.map(() => schedule.length),
    multiplications: job.multiplications + lanes * edges.multiplications,
    ...(power && { power: { ...power, flow: () => wrapFlow(power.flow(), wrapping, form) } }),
  };
}
