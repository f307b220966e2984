import { existsSync } from "node:fs";
import { basename } from "node:path";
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

async function run(invocation: Invocation): Promise<number> {
  const { flags, status } = invocation;
  const [liberty, path, name] = ["liberty", "out", "name"].map((flag) => readFlag(flags, flag, values.text));
  if (liberty === undefined) throw new InputError("There is no cell library; give --liberty FILE.");
  if (path === undefined) throw new InputError("There is nowhere to write the technology; give --out FILE.");
  const beside = liberty.replace(/\.lib$/i, ".lef");
  const lef = readFlag(flags, "lef", values.text) ?? (beside !== liberty && existsSync(beside) ? beside : undefined);
  const study = await import("@systole/hardware/characterise");
  const { readCellFile, technologyText } = await import("@systole/formats/technology");
  const library = study.readLibrary(await readCellFile(liberty), printable(liberty));
  const metal = lef ? study.readMetal(await readCellFile(lef), printable(basename(lef))) : study.ASSUMED_METAL;
  const say = (text: string): unknown => invocation.has("quiet") || invocation.notify(text);
  if (!lef)
    say(
      `There is no LEF file, so wires are taken as ${metal.ohmsPerMm} Ω and ${metal.pfPerMm} pF a mm; --lef gives your own.`,
    );
  const { out } = await openOutputs(flags, ["out"], lef ? [liberty, lef] : [liberty]);
  try {
    const technology = await study.characterise(library, {
      name,
      metal,
      signal: invocation.interrupted,
      onProgress({ done, total, cached, circuit }) {
        const text = `circuit ${done + 1} of ${total} (${count(cached)} from the cache): ${circuit}`;
        if (process.stderr.isTTY) status.show(text);
        else if (done % CIRCUITS_A_LINE === 0) say(text);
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
    .option("--liberty <file>", "the standard cells")
    .option("--lef <file>", "the metal layers, for wires (default: the .lef beside the library)")
    .option("--name <name>", "what records call the technology (default: the library's name)")
    .option("--out <file>", "where to write it, as YAML, or as JSON if the name ends in .json");
  addCommonFlags(command).option("--quiet", "print no progress to stderr");
  addExamples(command, "characterise --liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib --out mine.yaml");
  action(command, run);
}
