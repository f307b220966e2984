import { flagFor, type OptionGroup, type OptionTable } from "@systole/options";
import { optionsIn, SETTING_GROUPS } from "@systole/runner";
import { type Command, Option } from "commander";

/** Adds a flag for each option. Their defaults are filled in later, so that a config can come between. */
export function addOptions(command: Command, table: OptionTable, except: readonly string[] = []): Command {
  for (const [name, option] of Object.entries(table)) {
    if (except.includes(name)) continue;
    const { group, value, help, initial } = option;
    const flags = value ? `${flagFor(name, option)} <${value}>` : flagFor(name, option);
    const flag = new Option(flags, value && initial !== undefined ? `${help} (default: ${initial})` : help);
    command.addOption(group === "Workload" ? flag : flag.helpGroup(`${group}:`));
  }
  return command;
}

export function addSettingFlags(
  command: Command,
  groups: readonly OptionGroup[],
  except: readonly string[] = [],
): Command {
  return addOptions(command, optionsIn(groups), except);
}

/** Adds the flags that every command has, and makes later ones part of the same group. */
export function addCommonFlags(command: Command): Command {
  return command
    .optionsGroup("Output:")
    .option("--config <file>", "YAML or JSON with the same names as the flags, or a run record to repeat")
    .option("--log-level <level>", "write JSON logs to stderr: debug, info, warn, error or silent");
}

/** It names code, so it is no option of a run: only a command line can give it. */
export function addBlockRtlFlag(command: Command): Command {
  const help = "Verilog with your own systole_block, which Verilator then plays; repeat it for more files";
  return command.addOption(
    new Option("--block-rtl <file>", help)
      .argParser((file, earlier: string[] = []) => [...earlier, file])
      .helpGroup("Cluster:"),
  );
}

/** All the flags of a command that runs work. Add the command's own flags first. */
export function addRunFlags(command: Command): Command {
  return addCommonFlags(addBlockRtlFlag(addSettingFlags(command, SETTING_GROUPS)))
    .option("--verbose", "add the critical path, links, pins and hosts to the summary")
    .option("--json", "print the run record")
    .option("--quiet", "print no summary to stderr")
    .option("--wires <file>", "write every block's partial sums as JSON Lines")
    .option("--html <file>", "write an offline page about the run")
    .option("--trace <file>", "write one operation's timeline for Perfetto")
    .option("--vcd <file>", "write one operation's waveforms for GTKWave")
    .option("--trace-steps <range>", "for --trace and --vcd: a number of steps, FIRST-LAST or all (default: 16)")
    .option("--trace-case <n>", "for --trace and --vcd: the case to follow, from 1 (default: the first to run)")
    .option("--trace-stretch <n>", "multiply the times in --trace, since Perfetto shows nothing under 1 ns");
}

export function addExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length > 1 ? "Examples" : "Example";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((example) => `  systole ${example}\n`).join("")}`);
}
