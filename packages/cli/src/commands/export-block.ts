import { join } from "node:path";
import { values } from "@systole/options";
import { printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { SETTINGS, Session } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import type { Command } from "commander";
import { readFlag, settingsOf } from "../config.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addOptions } from "../flags.ts";
import { action } from "../invocation.ts";

/** The options that change a block's sizes or moduli. */
const SHAPING = ["bits", "preset", "width", "channels", "blockChannels", "alphaBits", "allowUnproven"];
const DEFAULT_BITS = 1024;

export function addExportBlock(parent: Command): void {
  const command = parent
    .command("block")
    .description(`a reference systole_block for --block-rtl, and its testbench (default: ${DEFAULT_BITS} bits)`)
    .option("--out <dir>", "the folder to write into; files of your own there are never replaced");
  addCommonFlags(addOptions(command, Object.fromEntries(SHAPING.map((name) => [name, SETTINGS[name]]))));
  addExamples(command, "export block --out block", "export block --bits 256 --width 17 --block-channels 3 --out small");
  action(command, async ({ flags }) => {
    const out = readFlag(flags, "out", values.text);
    if (out === undefined) throw new InputError("There is no folder to write into; add --out DIR.");
    if (out === "-") values.refuse(flags.nameOf("out"), out, "an export is several files, so name a folder");
    const settings = await settingsOf(flags);
    const bits = settings.bits ?? (settings.preset ? undefined : DEFAULT_BITS);
    const { description } = new Session({ ...settings, bits }).machineFor(ANY_POWER);
    const { files } = (await import("@systole/hardware/block")).exportBlock(description, out);
    process.stdout.write(`Wrote ${files} files; ${printable(join(out, "README.md"))} says how to run them.\n`);
    return EXIT.ok;
  });
}
