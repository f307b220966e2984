import { join } from "node:path";
import {
  type Exported,
  type ExportRequest,
  exportMachine,
  exportSettings,
  unheededSettings,
} from "@systole/hardware/export";
import { flagFor, isChosen, values } from "@systole/options";
import { percent, plural, printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { MACHINE_GROUPS, OPTIONS, type Settings } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import type { Command } from "commander";
import { readFlag, settingsOf, stressOf } from "../config.ts";
import {
  addCaseFlags,
  addCoreFlags,
  addFolderFlags,
  CORE_CASES,
  CORE_FLAGS,
  EXPONENT_BITS,
  folderOf,
  MAX_COUNT,
  noteUnheeded,
  plannedCore,
} from "../core-request.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { describeProgress } from "../terminal/progress.ts";
import { addExportBlock } from "./export-block.ts";

type Kind = ExportRequest["kind"];

const DEFAULTS = {
  verilog: { op: "pow", count: CORE_CASES, operations: "mul or pow, and for a clocked core formula or ecmul" },
  rom: { op: "pow", count: 1, operations: "" },
  vectors: { op: "mul", count: 16, operations: "mul or pow" },
} as const;

async function exportUnclocked(invocation: Invocation, kind: Kind, settings: Settings): Promise<Exported> {
  const { flags } = invocation;
  const defaults = DEFAULTS[kind];
  const missing = new InputError("There is no modulus; add --mod M.");
  for (const name of kind === "verilog" ? CORE_FLAGS : []) {
    const option = OPTIONS[name];
    if (option ? isChosen(option, flags.values[name]) : flags.values[name] !== undefined)
      throw new InputError(
        `${option ? flagFor(name, option) : flags.nameOf(name)} is for a clocked core; add --pipeline N.`,
      );
  }
  if (flags.values.mod === undefined) throw missing;
  const out = folderOf(flags);
  const op = readFlag(flags, "op", values.choice(["mul", "pow"])) ?? defaults.op;
  const count = readFlag(flags, "count", values.whole(1, MAX_COUNT)) ?? defaults.count;
  const given = { exponentBits: EXPONENT_BITS, ...flags.values, op, count };
  const { modulus, ...stress } = await stressOf({ ...flags, values: given }, settings);
  if (modulus === undefined) throw missing;
  const notes = unheededSettings(kind, settings);
  return invocation.withSession(exportSettings(settings), async (session) => {
    const exported = await exportMachine(session, {
      kind,
      out,
      stress: { ...stress, op, modulus },
      onProgress: (progress) => invocation.status.show(describeProgress(progress, count)),
    });
    const { description } = session.machineFor({ ...ANY_POWER, op, m: modulus });
    noteUnheeded(invocation, op, [...notes, ...description.notes]);
    return exported;
  });
}

async function exportClocked(invocation: Invocation, settings: Settings): Promise<Exported> {
  const out = folderOf(invocation.flags);
  const planned = await plannedCore(invocation, settings);
  const { exportCore } = await import("@systole/hardware/core");
  const { count } = planned.stress;
  return invocation.withSession({ ...settings, transport: "memory", hosts: 1 }, (session) =>
    exportCore(session, planned, out, (done) =>
      invocation.status.show(`${percent(done / count)} of the testbench's ${plural(count, "case")}`),
    ),
  );
}

function addKind(parent: Command, kind: Kind, description: string, ...examples: string[]): void {
  const { op, count, operations } = DEFAULTS[kind];
  const command = addFolderFlags(parent.command(kind).description(description));
  if (kind !== "rom") addCaseFlags(command, `${operations} (default: ${op})`, count);
  if (kind === "verilog") addCoreFlags(command);
  addExamples(addCommonFlags(addSettingFlags(command, MACHINE_GROUPS)), ...examples);
  action(command, async (invocation) => {
    const settings = await settingsOf(invocation.flags);
    const isClocked = kind === "verilog" && ["pipeline", "device"].some((name) => invocation.flags.values[name]);
    const { files, manifestName, results } = await (isClocked
      ? exportClocked(invocation, settings)
      : exportUnclocked(invocation, kind, settings));
    process.stdout.write(
      `Wrote ${files} files; ${printable(join(folderOf(invocation.flags), manifestName))} lists them.\n`,
    );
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
    "a clocked core with --pipeline, or else the combinational chain, with a self-checking testbench",
    "export verilog --arch cox-rower --bits 2048 --rowers 11 --pipeline 6 --prefix rsa --out core",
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
  addExportBlock(command);
}
