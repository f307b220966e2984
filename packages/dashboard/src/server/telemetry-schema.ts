import { type RunRecord, type StampedTelemetry, TELEMETRY_FORMAT } from "@systole/runner";
import { MEASURED_RUN } from "@systole/views/report";
import * as z from "zod/mini";

// The report's schema of a record, with the fields that only the live page shows.

const { shape } = MEASURED_RUN;
const [text, figure] = [z.string(), z.number()];
const index = z.int().check(z.gte(0));
const hex = text.check(z.regex(/^0x[\da-f]+$/));
const status = z.enum(["complete", "interrupted", "failed"]);
const workload = z.record(text, z.unknown());

const machine = z.extend(shape.machine, {
  alphaBits: index.check(z.lte(64)),
  delta: figure,
  linkBits: figure,
  conditions: z.array(z.object({ name: text, statement: text, value: figure, limit: figure, holds: z.boolean() })),
});
const chip = z.extend(shape.chip, {
  blocks: z
    .array(z.extend(shape.chip.shape.blocks.def.element, { busyNs: figure, host: z.optional(text) }))
    .check(z.minLength(1)),
});
const hosts = z.array(z.extend(shape.wall.shape.hosts.def.element, { pid: z.nullable(figure), alive: z.boolean() }));
const { hopLatencyUs } = shape.wall.shape;

const rtl = z.optional(z.object({ blocks: z.array(text), cycles: z.nullable(figure) }));

const RECORD = z.extend(MEASURED_RUN, {
  ...{ status, workload, machine, chip, rtl },
  cluster: z.extend(shape.cluster, { recoveryCauses: z.array(text) }),
  wall: z.extend(shape.wall, { hosts }),
});

const picture = z
  .object({
    ...{ machine, chip, rtl },
    wiring: z.object({
      routes: z.array(
        z.object({ name: text, group: text, from: z.tuple([index], index), to: z.tuple([index], index) }),
      ),
      sentBits: z.array(figure),
    }),
  })
  .check(
    z.refine(({ chip: { blocks }, wiring }) =>
      wiring.routes.every(({ from, to }) => [...from, ...to].every((block) => block < blocks.length)),
    ),
  );

const field = z.object({ name: text, words: z.array(hex), moduli: z.nullable(z.array(hex)) });
const sample = z.object({
  caseId: text,
  step: index,
  slots: index,
  positions: z.optional(index),
  repeated: z.boolean(),
  lengthPs: figure,
  labels: z.array(text),
  blocks: z.array(
    z.object({ stages: z.array(z.tuple([index, figure, figure])), endPs: figure, probes: z.record(text, index) }),
  ),
  probes: z.array(z.object({ link: text, readyPs: figure, arrivalPs: figure, fields: z.tuple([field], field) })),
  transfers: z.array(z.tuple([index, figure, figure, index, index])),
});

const pulse = z.object({
  ...{ done: figure, checked: figure, wrong: figure, lanes: figure, multiplications: figure, runSeconds: figure },
  total: z.nullable(figure),
  failures: shape.failures,
  wall: z.object({ hosts, hopLatencyUs, verdict: text }),
  recentHopUs: hopLatencyUs,
  traffic: shape.traffic,
  recoveries: figure,
  recoveryCauses: z.array(text),
});

const stamp = { format: z.literal(TELEMETRY_FORMAT), run: text.check(z.regex(/^[\da-f]{16}$/)), sequence: index };
const TELEMETRY = z.discriminatedUnion("type", [
  z.object({ ...stamp, type: z.literal("start"), workload, settings: z.object({ transport: text }) }),
  z.object({ ...stamp, type: z.literal("picture"), picture }),
  z.object({ ...stamp, type: z.literal("placement"), hosts: z.array(text) }),
  z.object({ ...stamp, type: z.literal("sample"), sample }),
  z.object({ ...stamp, type: z.literal("pulse"), pulse: z.optional(pulse) }),
  z.object({ ...stamp, type: z.literal("end"), status, error: z.optional(text), record: z.optional(RECORD) }),
]);

/** The message itself and not zod's copy, so that a record keeps all its fields. Undefined if it is not valid. */
export function readTelemetry(message: unknown): StampedTelemetry | undefined {
  return TELEMETRY.safeParse(message).success ? (message as StampedTelemetry) : undefined;
}

/** The record, or the name of the first field that keeps the page from showing it. */
export function checkRecord(record: unknown): RunRecord | string {
  const { error } = RECORD.safeParse(record);
  return error ? z.core.toDotPath(error.issues[0].path) : (record as RunRecord);
}
