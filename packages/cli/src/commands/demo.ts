import { findNatsServer, NoBroker } from "@systole/cluster";
import { type RunRecord, readSettings, stressTask } from "@systole/runner";
import { paragraphs, summarise } from "@systole/views/terminal";
import type { Stress } from "@systole/workloads";
import type { Command } from "commander";
import { EXIT } from "../exit-status.ts";
import { addExamples } from "../flags.ts";
import { action } from "../invocation.ts";
import { exitStatusOf, runWork } from "../run-work.ts";
import { columnsOf } from "../terminal/columns.ts";

interface Act {
  readonly title: string;
  readonly titleInMemory?: string;
  readonly stress: Omit<Stress, "seed">;
  readonly settings?: Readonly<Record<string, string>>;
}

const ACTS: readonly Act[] = [
  {
    title: "A 3 × 3 array as nine processes, with Z and α passing down each column over NATS",
    titleInMemory: "A 3 × 3 array, with Z and α passing down each column",
    stress: { op: "pow", bits: 128, count: 16 },
  },
  { title: "1024-bit exponentiations with full-size exponents", stress: { op: "pow", bits: 1024, count: 16 } },
  {
    title: "2048-bit exponentiations with short exponents, on a chip whose links cost time",
    stress: { op: "pow", bits: 2048, count: 16, exponentBits: 64 },
    settings: { topology: "tree", feedback: "bus", linkLatency: "2ns", linkBandwidth: "10Gb/s" },
  },
  {
    title: "A 2048-bit chip that fits a die, with delays, area and energy from synthesis in a 180 nm library",
    stress: { op: "pow", bits: 2048, count: 4, exponentBits: 16 },
    settings: { arch: "cox-rower", tech: "osu018" },
  },
];

const SUGGESTIONS = [
  ["plan --preset kong-2048", "why a published design gives wrong answers"],
  ["stress --bits 1024 --op mul --hosts per-block", "289 processes, one for each block"],
  ["sweep --bits 256,1024 --topology chain,tree --op mul --html s.html", "scaling curves"],
  ["explore --bits 2048 --device ecp5-85f", "which design fits an FPGA"],
  ["dashboard", "watch an array live"],
  ["--help", "everything else"],
];

function drawArray({ machine, chip, wall }: RunRecord): string {
  const pids = new Map(wall.hosts.map(({ name, pid }) => [name, pid]));
  const cells = chip.blocks.map(({ name, host }) => {
    const pid = pids.get(host ?? "");
    return `[ ${name}  ${(pid ? `pid ${pid}` : "in memory").padEnd(11)} ]`;
  });
  const under = (text: string): string =>
    `  ${`       ${text}`
      .padEnd(cells[0].length + 2)
      .repeat(machine.columns)
      .trimEnd()}\n`;
  const rows = Array.from({ length: machine.rows }, (_, row) =>
    cells.slice(row * machine.columns, (row + 1) * machine.columns),
  );
  return `${rows.map((row) => `  ${row.join("  ")}\n`).join(under("↓ Z, α"))}  The result of column s goes back to every block of row s.\n\n`;
}

/** Without a broker the tour still runs, in one process. */
async function haveBroker(notify: (message: string) => void): Promise<boolean> {
  try {
    await findNatsServer(notify);
    return true;
  } catch (error) {
    if (!(error instanceof NoBroker)) throw error;
    notify(`${error.advice} Until then, add --transport memory to a command, as this tour does.`);
    return false;
  }
}

export function addDemo(program: Command): void {
  const command = addExamples(
    program
      .command("demo")
      .description("a short tour; npm start runs it")
      .option("--verbose", "print the long summaries"),
    "demo",
  );
  action(command, async (invocation) => {
    const inMemory = !(await haveBroker(invocation.notify));
    for (const [i, { title, titleInMemory = title, stress, settings }] of ACTS.entries()) {
      process.stdout.write(
        paragraphs(["", `${i + 1}. ${inMemory ? titleInMemory : title}`, ""], columnsOf(process.stdout), "   "),
      );
      const outcome = await runWork(
        invocation,
        readSettings({ ...settings, bits: stress.bits, transport: inMemory ? "memory" : undefined }),
        stressTask({ ...stress, seed: 1 }),
      );
      if (outcome.record)
        process.stdout.write(
          (i === 0 && !outcome.failure ? drawArray(outcome.record) : "") +
            summarise(outcome.record, invocation.styleFor(process.stdout)),
        );
      const status = exitStatusOf(outcome);
      if (status !== EXIT.ok) return status;
    }
    const prefix = process.env.npm_lifecycle_event === "start" ? "npm start --" : "systole";
    const suggestions = inMemory ? SUGGESTIONS.filter(([args]) => !args.includes("--hosts")) : SUGGESTIONS;
    const flagsFor = (args: string): string => (inMemory && args.startsWith("sweep") ? " --transport memory" : "");
    process.stdout.write(
      `\nTry next:\n${suggestions.map(([args, why]) => `  # ${why}\n  ${prefix} ${args}${flagsFor(args)}\n`).join("")}`,
    );
    return EXIT.ok;
  });
}
