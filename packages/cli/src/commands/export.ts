import { join } from "node:path";
import { type ExportRequest, exportMachine, exportSettings } from "@systole/hardware/export";
import { values } from "@systole/options";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { MACHINE_GROUPS } from "@systole/runner";
import type { Command } from "commander";
import { readFlag, settingsOf, stressOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addSettingFlags } from "../flags.ts";
import { action } from "../invocation.ts";
import { describeProgress } from "../terminal/progress.ts";

const MAX_COUNT = 10_000;
// Every step of every case is written out, so these are far below the defaults of stress.
const EXPONENT_BITS = 8;
const DEFAULTS = {
  verilog: { op: "pow", count: 4 },
  rom: { op: "pow", count: 1 },
  vectors: { op: "mul", count: 16 },
} as const;

function addKind(parent: Command, kind: ExportRequest["kind"], description: string, ...examples: string[]): void {
  const defaults = DEFAULTS[kind];
  const command = parent
    .command(kind)
    .description(description)
    .option("--mod <M>", "the modulus, at least 1")
    .option("--out <dir>", "the folder to write into; files of your own there are never replaced");
  if (kind !== "rom") {
    command
      .option("--op <name>", `mul or pow (default: ${defaults.op})`)
      .option("--count <n>", `operations to record (default: ${defaults.count})`)
      .option("--exponent-bits <n>", `the length of each exponent (default: ${EXPONENT_BITS})`)
      .option("--seed <seed>", "chooses the operands (default: 1)");
  }
  addExamples(addCommonFlags(addSettingFlags(command, MACHINE_GROUPS)), ...examples);
  action(command, async (invocation) => {
    const { flags } = invocation;
    const missing = new InputError("There is no modulus; add --mod M.");
    if (flags.values.mod === undefined) throw missing;
    const out = readFlag(flags, "out", values.text);
    if (out === undefined) throw new InputError("There is no folder to write into; add --out DIR.");
    if (out === "-") values.refuse(flags.nameOf("out"), out, "an export is several files, so name a folder");
    const op = readFlag(flags, "op", values.choice(["mul", "pow"])) ?? defaults.op;
    const count = readFlag(flags, "count", values.whole(1, MAX_COUNT)) ?? defaults.count;
    const settings = exportSettings(await settingsOf(flags));
    const given = { exponentBits: EXPONENT_BITS, ...flags.values, op, count };
    const { modulus, ...stress } = await stressOf({ ...flags, values: given }, settings);
    if (modulus === undefined) throw missing;
    const { files, manifestName, results } = await invocation.withSession(settings, (session) =>
      exportMachine(session, {
        kind,
        out,
        stress: { ...stress, op, modulus },
        onProgress: (progress) => invocation.status.show(describeProgress(progress, count)),
      }),
    );
    process.stdout.write(`Wrote ${files} files; ${printable(join(out, manifestName))} lists them.\n`);
    const wrong = results.filter((result) => !result.ok);
    if (wrong.length === 0) return EXIT.ok;
    invocation.notify(
      `${wrong.length} of ${results.length} results are wrong, and the files hold what the blocks computed. ` +
        `Case ${wrong[0].id}: ${wrong[0].note}.`,
    );
    return EXIT.wrong;
  });
}

export function addExport(program: Command): void {
  const command = program.command("export").description("write Verilog, ROM contents or test vectors");
  addExamples(command, "export verilog --mod 0xffffffffffffffc5 --out multiplier");
  addKind(
    command,
    "verilog",
    "the Sum-of-Residues chain as RTL, with a self-checking testbench",
    "export verilog --mod 0xffffffffffffffc5 --out multiplier",
    "export verilog --mod 37627 --preset kong-64 --out kong",
  );
  addKind(command, "rom", "each block's constants, for $readmemh", "export rom --mod 37627 --bits 256 --out tables");
  addKind(
    command,
    "vectors",
    "operands and the expected value of every link",
    "export vectors --mod 37627 --op pow --count 2 --out golden",
  );
}
