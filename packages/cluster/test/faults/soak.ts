// npm run soak -- [--from 0] [--count 100000]
import { AssertionError } from "node:assert";
import { parseArgs } from "node:util";
import { recycleMemories } from "./recycled-memory.ts";
import { checkSchedule } from "./schedule.ts";
import { Hung } from "./virtual-time.ts";

const REPORT_EVERY = 2500;

const { values } = parseArgs({
  options: { from: { type: "string", default: "0" }, count: { type: "string", default: "100000" } },
});
if (!/^\d{1,12} [1-9]\d{0,11}$/.test(`${values.from} ${values.count}`)) {
  console.error("--from and --count take whole numbers, such as --from 5000 --count 100.");
  process.exit(2);
}
const [from, end] = [Number(values.from), Number(values.from) + Number(values.count)];
const tally = { right: 0, wrong: 0, hung: 0, failed: 0 };
const kinds: Record<string, number> = {};
const list = (counts) =>
  Object.entries(counts)
    .map(([name, count]) => `${count} ${name}`)
    .join(", ");

const recycle = recycleMemories();
for (let seed = from; seed < end; seed++) {
  try {
    const { causes, traits, log } = await checkSchedule(seed);
    if (end - from === 1) console.log({ log, causes });
    recycle();
    tally.right++;
    for (const [trait, has] of Object.entries(traits)) kinds[trait] = (kinds[trait] ?? 0) + Number(has);
  } catch (error) {
    const kind = error instanceof Hung ? "hung" : error instanceof AssertionError ? "wrong" : "failed";
    tally[kind]++;
    console.log(`Seed ${seed} ${kind}: ${error.message}`);
  }
  if ((seed + 1) % REPORT_EVERY === 0 || seed + 1 === end) {
    const { user, system } = process.cpuUsage();
    console.log(
      `Seeds ${from} to ${seed}: ${list(tally)}; ${list(kinds)}; ${Math.round((user + system) / 1e6)} s of CPU`,
    );
  }
}
process.exit(tally.right === end - from ? 0 : 1);
