import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { messageOf } from "@systole/fabric";
import { values } from "@systole/options";
import type { Plan } from "./section.ts";
import { NAMED_ONLY, SECTIONS } from "./sections.ts";
import { formatRow, HEADING } from "./table.ts";

const ALL = { ...SECTIONS, ...NAMED_ONLY };
const USAGE = `npm run bench -- [${Object.keys(ALL).join("|")}]… [--bits 1024,2048] [--rounds 2] [--cache DIR]`;

function readArguments(): { readonly plan: Plan; readonly names: readonly string[] } {
  const { values: flags, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      bits: { type: "string", default: "1024,2048" },
      rounds: { type: "string", default: "2" },
      cache: { type: "string", default: fileURLToPath(new URL("verilator", import.meta.url)) },
    },
  });
  const sizes = flags.bits.split(",").map((bits) => Number(values.choice(["1024", "2048"])(bits, "--bits")));
  const names = positionals.map((name) => values.choice(Object.keys(ALL))(name, "A section"));
  const plan = { sizes, rounds: values.whole(1, 100)(flags.rounds, "--rounds"), cacheFolder: flags.cache };
  return { plan, names: names.length > 0 ? names : Object.keys(SECTIONS) };
}

try {
  const { plan, names } = readArguments();
  console.log(
    `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}; median (least–most) of ${plan.rounds} rounds\n`,
  );
  console.log(HEADING);
  for (const name of names) {
    const startMs = performance.now();
    // One section that cannot run, for want of Verilator say, must not cost the others.
    try {
      for await (const row of ALL[name](plan)) console.log(formatRow(row));
    } catch (error) {
      console.error(`${name}: ${messageOf(error)}`);
      process.exitCode = 1;
    }
    console.error(`${name} took ${Math.round((performance.now() - startMs) / 1000)} s`);
  }
} catch (error) {
  console.error(`${messageOf(error)}\nUsage: ${USAGE}`);
  process.exitCode = 2;
}
