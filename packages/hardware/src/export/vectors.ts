import { chosenRegister, type LoadedMachine, linkBits, type Operand } from "@systole/model";
import { bitLength, hex } from "@systole/rns";
import type { ArithmeticCase, Result } from "@systole/workloads";
import type { ExportFolder } from "./folder.ts";
import { packedWord } from "./readmem.ts";
import { initialRegisters, type Recording, recordCases } from "./recording.ts";

export interface Recorded {
  /** This export's part of the manifest. */
  readonly manifest: object;
  readonly results: readonly Result[];
}

export function describeCases(cases: readonly ArithmeticCase[], results: readonly Result[]): object[] {
  return cases.map(({ id, op, a, b }, i) => {
    const { value, ok } = results[i];
    return { id, op, a: hex(a), b: hex(b), value: typeof value === "bigint" ? hex(value) : null, ok };
  });
}

function describeLinks({ machine }: LoadedMachine): object[] {
  const { links, components } = machine.netlist();
  const readers = links.map(() => new Set<string>());
  for (const { name, stages } of components) {
    for (const input of stages.flatMap((stage) => stage.inputs)) readers[input].add(name);
  }
  return links.map((link) => ({
    name: link.name,
    writer: components[link.writer].name,
    readers: [...readers[link.id]],
    bits: linkBits(link),
    fields: link.fields,
  }));
}

/** `export vectors`: each case's registers, each step's instructions, and each link's value. */
export async function writeVectors(
  folder: ExportFolder,
  loaded: LoadedMachine,
  recording: Recording,
): Promise<Recorded> {
  const { cases } = recording;
  const { width, moduli } = loaded.machine.description;
  const wordBits = Math.max(width, ...moduli.map((m) => bitLength(BigInt(m) - 1n)));
  const register = { words: loaded.toChannels(0n).length, wordBits };
  const files = { operands: "vectors/operands.hex", links: "vectors/links.hex", steps: "vectors/steps.jsonl" };
  for (const path of Object.values(files)) folder.write(path, "");
  const counts = { operands: 0, links: 0, steps: 0 };
  const places: object[] = [];
  const results = await recordCases(recording, (batch, step, values) => {
    const { bodies, schedule, control, registers, outputs } = batch.job.program;
    const [position] = batch.positions;
    const { id } = cases[position];
    if (step === 0) {
      const lines = initialRegisters(batch).map(
        (words, i) => `${packedWord([register], words)} // case ${id} register ${i}\n`,
      );
      folder.write(files.operands, lines.join(""));
      const [firstOperand, firstStep] = [counts.operands, counts.steps];
      places[position] = { firstOperand, registers, firstStep, steps: schedule.length, outputs };
      counts.operands += registers;
    }
    const lines = values.map(({ link, slot, words }) => {
      const place = `case ${id} step ${step}${slot > 0 ? ` slot ${slot}` : ""}`;
      return `${packedWord(link.fields, words)} // ${place} ${link.name}\n`;
    });
    folder.write(files.links, lines.join(""));
    const { phase, local, reductions } = bodies[schedule[step]];
    const chosen = (operand: Operand | null): number | null =>
      operand === null ? null : chosenRegister(operand, control[step]);
    const line = {
      ...{ case: id, step, phase, local },
      reductions: reductions.map(({ a, b, to }) => ({ a: chosen(a), b: chosen(b), to: chosen(to) })),
      firstLink: counts.links,
      links: values.length,
    };
    folder.write(files.steps, `${JSON.stringify(line)}\n`);
    counts.links += values.length;
    counts.steps++;
  });
  const described = describeCases(cases, results).map((item, i) => ({ ...item, ...places[i] }));
  return { results, manifest: { counts, register, links: describeLinks(loaded), cases: described } };
}
