import { join } from "node:path";
import type { Implemented } from "@systole/hardware/implement";
import { deviceOf, RESOURCE_NAMES, RESOURCES } from "@systole/model/device";
import { values } from "@systole/options";
import { chipTime, count, printable } from "@systole/options/text";
import { InputError } from "@systole/rns";
import { MACHINE_GROUPS } from "@systole/runner";
import { deviceLines, paragraphs, resourceCount } from "@systole/views/terminal";
import type { Command } from "commander";
import { readFlag, settingsOf } from "../config.ts";
import { addCaseFlags, addCoreFlags, addFolderFlags, CORE_CASES, folderOf, plannedCore } from "../core-request.ts";
import { EXIT } from "../exit-status.ts";
import { addCommonFlags, addExamples, addSettingFlags } from "../flags.ts";
import { action, type Invocation } from "../invocation.ts";
import { printJson } from "../run-work.ts";

function describe(found: Implemented, out: string, columns: number): string {
  const { predicted, measured, stepCycles, criticalPath, bitstream } = found;
  const row = (name: string, model: number | null, tools: number | null, show: (figure: number) => string): string => {
    const error = model && tools ? Math.round(100 * (model / tools - 1)) : undefined;
    const cells = [model, tools].map((figure) => (figure === null ? "-" : show(figure)));
    const off = error === undefined ? "" : `${error > 0 ? "+" : ""}${error}%`;
    return `${name.padEnd(16)}${[...cells, off].map((cell) => cell.padStart(12)).join("")}`.trimEnd();
  };
  const stepNs = (mhz: number | null): number | null => mhz && (1000 * (stepCycles ?? 0)) / mhz;
  const table = [
    `${found.device.padEnd(16)}${["model", "tools", "error"].map((cell) => cell.padStart(12)).join("")}`,
    ...RESOURCES.map((resource) =>
      row(RESOURCE_NAMES[resource], predicted[resource], measured[resource], resourceCount),
    ),
    row("clock", predicted.clockMhz, measured.clockMhz, (mhz) => `${mhz.toFixed(1)} MHz`),
    row("multiplication", stepNs(predicted.clockMhz), stepNs(measured.clockMhz), chipTime),
  ];
  const sentences = [
    `A multiplication takes ${count(stepCycles ?? 0)} cycles. The tools are ${found.tools}${found.cached ? ", from the cache" : ""}. They also built a wrapper with eleven pins, whose ${count(found.wrapperFlipFlops)} flip-flops are left out above.`,
    ...(criticalPath
      ? [`The slowest path runs from ${printable(criticalPath.from)} to ${printable(criticalPath.to)}.`]
      : []),
    bitstream
      ? `Wrote the core, and ${printable(join(out, bitstream))}. Its pins suit no particular board, and none has run it.`
      : `Wrote the core into ${printable(out)}. No open tool routes this device, so the clock is assumed, and there is no bitstream.`,
  ];
  return `${table.join("\n")}\n\n${paragraphs(sentences, columns)}`;
}

async function run(invocation: Invocation): Promise<number> {
  const { flags, status, interrupted: signal } = invocation;
  const settings = await settingsOf(flags);
  if (settings.device === undefined)
    throw new InputError("There is no FPGA; add --device NAME, such as --device ecp5-85f.");
  const device = deviceOf(settings.device);
  const out = folderOf(flags);
  const seed = readFlag(flags, "placeSeed", values.whole(1, 1e9));
  if (seed !== undefined && device.family !== "ecp5")
    invocation.notify(`${flags.nameOf("placeSeed")} has no effect, since only an ECP5 is placed.`);
  const core = await plannedCore(invocation, settings);
  const [{ exportCore }, flow] = await Promise.all([
    import("@systole/hardware/core"),
    import("@systole/hardware/implement"),
  ]);
  flow.requireRoom(core);
  const tools = await flow.findTools(device, signal);
  if (!core.chip.resources?.fits) invocation.notify(`${deviceLines(core.chip)[1]}. The tools may take hours, or fail.`);

  status.show("writing the core");
  try {
    const { results } = await invocation.withSession({ ...settings, transport: "memory", hosts: 1 }, (session) =>
      exportCore(session, core, out),
    );
    const wrong = results.find((result) => !result.ok);
    if (wrong) invocation.notify(`The design gets case ${wrong.id} wrong: ${wrong.note}.`);
    const found = await flow.implement(tools, core, {
      device,
      out,
      seed: seed ?? 1,
      onStep: (step) => status.show(step),
    });
    status.clear();
    invocation.show((columns) => describe(found, out, columns));
    if (invocation.has("json")) printJson(found);
    return wrong ? EXIT.wrong : EXIT.ok;
  } finally {
    status.clear();
  }
}

export function addImplement(program: Command): void {
  const command = program
    .command("implement")
    .description("take a clocked core through the open FPGA tools, and compare the model with them");
  addCoreFlags(addCaseFlags(addFolderFlags(command), "mul, pow, formula or ecmul (default: pow)", CORE_CASES));
  command.option("--place-seed <n>", "another placement, which may reach another clock (default: 1)");
  addCommonFlags(addSettingFlags(command, MACHINE_GROUPS))
    .option("--json", "print the model's figures and the tools'")
    .option("--quiet", "print no progress to stderr");
  addExamples(command, "implement --device ecp5-25f --arch cox-rower --bits 256 --rowers 2 --out fpga");
  action(command, run);
}
