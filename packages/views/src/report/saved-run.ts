import { RESOURCES } from "@systole/model/device";
import { InputError } from "@systole/rns";
import { RECORD_FORMAT } from "@systole/runner";
import { WORKLOAD_NAMES } from "@systole/workloads";
import * as z from "zod/mini";

// Only what a page shows is checked and kept, so fields that a later version adds do no harm.

const amount = z.number().check(z.gte(0));
const place = z.int().check(z.gte(0), z.lte(1e5));
const text = z.string();
const names = z.record(text, z.unknown());

const attempt = z.object({
  version: text,
  status: text,
  error: z.optional(text),
  workload: names,
  settings: names,
});

const chip = z.object({
  multiplyNs: amount,
  stepNs: amount,
  operationNs: amount,
  operationSteps: amount,
  channelMultiplications: z.nullable(amount),
  bitsMoved: amount,
  pins: amount,
  // Older records have none of the optional fields.
  inFlight: z.optional(amount),
  intervalNs: z.optional(amount),
  operationsPerSecond: z.nullish(amount),
  registerBits: z.optional(amount),
  saturation: z.optional(z.object({ inFlight: z.nullable(amount) })),
  balanceBitsPerSecond: z.nullish(amount),
  pinsAtRate: z.optional(amount),
  pinBitsPerSecond: z.optional(amount),
  areaMm2: z.optional(amount),
  energyNj: z.optional(amount),
  clockMhz: z.optional(amount),
  stepCycles: z.optional(amount),
  copies: z.optional(amount),
  chips: z.optional(z.array(z.object({ pins: amount, areaMm2: z.optional(amount) }))),
  portBalanceBitsPerSecond: z.nullish(amount),
  dieRemark: z.optional(text),
  resources: z.optional(
    z.object({
      ...{ luts: amount, flipFlops: amount, dsps: amount, blockRams: amount },
      ...{ device: text, fits: z.boolean(), limit: z.enum(RESOURCES), clockAssumed: z.boolean() },
    }),
  ),
  verdict: z.object({
    limit: text,
    text,
    limits: z.optional(z.array(z.object({ name: text, speedup: z.nullable(amount) }))),
  }),
  criticalPath: z.object({
    span: z.optional(text),
    lengthNs: amount,
    steps: z.int().check(z.gte(1)),
    segments: z.array(z.object({ cost: text, owner: text, name: text, block: z.nullable(text), ns: amount })),
  }),
  blocks: z.array(
    z.object({
      name: text,
      array: place,
      row: place,
      column: place,
      chip: z.optional(place),
      plays: z.optional(z.object({ rows: z.array(place), columns: z.array(place) })),
      utilisation: amount,
      bitsSent: amount,
    }),
  ),
  links: z.array(
    z.object({
      name: text,
      group: text,
      from: z.nullable(text),
      widthBits: amount,
      messages: amount,
      bits: amount,
      busyNs: amount,
      utilisation: amount,
    }),
  ),
});

const wall = z.object({
  startupSeconds: amount,
  runSeconds: amount,
  verifySeconds: amount,
  multiplications: amount,
  multiplicationsPerSecond: amount,
  verdict: text,
  limit: z.optional(text),
  hosts: z.array(
    z.object({
      name: text,
      computeSeconds: amount,
      codecSeconds: amount,
      clientSeconds: amount,
      waitingSeconds: amount,
      messages: amount,
      bytes: amount,
    }),
  ),
  hopLatencyUs: z.nullable(z.object({ p50: amount, p90: amount, p99: amount, clockErrorUs: amount })),
  broker: z.nullable(z.object({ inMessages: amount, outMessages: amount, slowConsumers: amount })),
});

const run = z.extend(attempt, {
  machine: z.object({
    arch: text,
    preset: z.nullable(text),
    bits: amount,
    width: amount,
    blockChannels: amount,
    channels: amount,
    rows: amount,
    columns: amount,
    arrays: amount,
    blocks: amount,
    fold: z.optional(z.object({ rows: place, columns: place })),
    proven: z.boolean(),
    topology: text,
    feedback: text,
    romBits: amount,
    montgomery: z.optional(z.object({ rowers: amount, cycleNs: amount })),
    timingProfile: text,
    notes: z.array(text),
  }),
  cluster: z.object({
    transport: text,
    hosts: amount,
    replicas: z.optional(amount),
    cores: z.optional(amount),
    lanes: amount,
    recoveries: amount,
  }),
  checked: amount,
  wrong: amount,
  skipped: amount,
  failures: z.array(z.object({ id: text, note: z.optional(text) })),
  chip,
  // A workload's figures are checked as they are shown.
  ...(Object.fromEntries(WORKLOAD_NAMES.map((name) => [name, z.optional(names)])) as object),
  wall,
  traffic: z.object({ messages: amount, bytes: amount }),
});

/** For readers that show more of a record than the report does, and extend it. */
export const MEASURED_RUN = run;

export type MeasuredRun = z.infer<typeof run>;
/** A point of a sweep can fail before it has a machine. */
export type SavedRun = MeasuredRun | z.infer<typeof attempt>;

export function isMeasured(saved: SavedRun): saved is MeasuredRun {
  return "chip" in saved;
}

/** Checks one record. `name` is what an error calls it. */
export function readSavedRun(value: unknown, name: string): SavedRun {
  const remedy = "save one with --json on a command such as stress or sweep";
  const { format, status, machine, chip: figures } = Object(value) as Readonly<Record<string, unknown>>;
  if (typeof format === "number" && format > RECORD_FORMAT) {
    throw new InputError(
      `${name} has format ${format}, but this Systole reads format ${RECORD_FORMAT}; upgrade Systole.`,
    );
  }
  if (format !== RECORD_FORMAT || (status === undefined && machine === undefined))
    throw new InputError(`${name} is not a run record; ${remedy}.`);
  if (status === undefined && figures === undefined) throw new InputError(`${name} is a plan, not a run; ${remedy}.`);
  const parsed = (status === "failed" && machine === undefined ? attempt : run).safeParse(value);
  if (parsed.success) return parsed.data;
  const field = z.core.toDotPath(parsed.error.issues[0].path);
  throw new InputError(`In ${name}, ${field} is missing or invalid; the record is damaged, so ${remedy}.`);
}
