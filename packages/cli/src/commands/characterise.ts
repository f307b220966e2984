import { values } from "@systole/options";
import { count, printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import type { Command } from "commander";
import { readFlag } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { openOutputs } from "../recordings.ts";

// Where stderr is a file or a pipe, progress is a line for every so many circuits.
const CIRCUITS_A_LINE = 10;

const repeated = (value: string, before: readonly string[] = []): string[] => [...before, value];

function within(least: number, most: number, meaning: string): values.Reader<number> {
  return (value, name) => {
    const [amount, unit] = values.splitUnit(value);
    if (unit === "" && amount >= least && amount <= most) return amount;
    return values.refuse(name, value, `give ${meaning}, as a number from ${least} to ${count(most)}`);
  };
}

async function run(invocation: Invocation): Promise<number> {
  const { flags, status, notify } = invocation;
  const [path, name] = ["out", "name"].map((flag) => readFlag(flags, flag, values.text));
  const [liberties, lefs, memoryFiles, dontUse] = ["liberty", "lef", "memory", "dontUse"].map(
    (flag) => readFlag(flags, flag, (given, called) => [given].flat().map((item) => values.text(item, called))) ?? [],
  );
  const ohmsPerMm = readFlag(flags, "wireResistance", within(0.01, 1e7, "Ω/mm"));
  const ffPerMm = readFlag(flags, "wireCapacitance", within(1, 1e4, "fF/mm"));
  const density = readFlag(flags, "density", within(0.1, 1, "the share of a die that cells fill"));
  if (liberties.length === 0) throw new InputError("There is no cell library; give --liberty FILE.");
  if (path === undefined) throw new InputError("There is nowhere to write the technology; give --out FILE.");
  const { characterise, outputLoadPf } = await import("@systole/hardware/characterise");
  const { readLibrary, readMemories, readMetal } = await import("@systole/hardware/kit");
  const { technologyText } = await import("@systole/formats/technology");
  const say = (text: string): unknown => invocation.has("quiet") || notify(text);
  const library = await readLibrary(liberties, dontUse);
  const metal = await readMetal({ liberty: liberties[0], lefs, ohmsPerMm, ffPerMm });
  const memories = await readMemories(memoryFiles, outputLoadPf(library));
  const kit = [library, metal, memories];
  const { out } = await openOutputs(
    flags,
    ["out"],
    kit.flatMap(({ paths }) => paths),
  );
  // These bear on the figures, so --quiet does not hide them.
  for (const note of kit.flatMap(({ notes }) => notes)) notify(note);
  try {
    const technology = await characterise(library, {
      name,
      metal,
      macros: memories.macros,
      density,
      onNote: notify,
      signal: invocation.interrupted,
      onProgress({ done, total, cached, circuit }) {
        const text = `circuit ${done + 1} of ${total} (${count(cached)} from the cache): ${circuit}`;
        status.show(text);
        if (!process.stderr.isTTY && done % CIRCUITS_A_LINE === 0) say(text);
      },
    });
    await out?.write(technologyText(technology, path));
  } finally {
    status.clear();
    await out?.close();
  }
  process.stdout.write(`Wrote ${printable(path)}. Use it with --tech ${printable(path)}.\n`);
  return EXIT.ok;
}

export function addCharacterise(program: Command): void {
  const command = program
    .command("characterise")
    .alias("characterize")
    .description("make a technology file from a Liberty library, with Yosys and OpenSTA")
    .option(
      "--liberty <file>",
      "the standard cells, gzipped or not; repeat it for a library in several files",
      repeated,
    )
    .option("--memory <file>", "the Liberty file of a memory macro; repeat it for each", repeated)
    .option("--dont-use <pattern>", "leave out the cells of this name, where * is any text; repeatable", repeated)
    .option("--lef <file>", "the metal layers, for wires (default: the technology LEF beside the library)", repeated)
    .option("--wire-resistance <ohms>", "of a wire between blocks, in Ω/mm (default: from the LEF file)")
    .option("--wire-capacitance <fF>", "of a wire between blocks, in fF/mm (default: from the LEF file)")
    .option("--density <share>", "the share of a die that cells fill, such as 0.65 (default: not stated)")
    .option("--name <name>", "what records call the technology (default: the library's name)")
    .option("--out <file>", "where to write it, as YAML, or as JSON if the name ends in .json");
  addCommonFlags(command).option("--quiet", "print no progress to stderr");
  addExamples(command, "characterise --liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib --out mine.yaml");
  action(command, run);
}
