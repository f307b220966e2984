import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { root, scratch } from "../support/cli.ts";
import { brokenLinks } from "../support/manual.ts";

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

const PROGRAM = `
import { estimate, type MachinePlan, openCluster, plan, type RunRecord, stress, sweep } from "systole";
import { rnsBarrettMultiplier } from "systole/algorithms";

const machine: MachinePlan = plan({ bits: 1024 });
const cluster = await openCluster({ hosts: 2 });
const value: bigint = await cluster.exponentiate(3n, 1000n, 1000000007n);
await cluster.close();
// @ts-expect-error Integers are bigints.
export const never = () => cluster.multiply(1, 2, 3);
console.log(String(machine.blocks), String(value), String(rnsBarrettMultiplier(37627n).multiply(167n, 3463n).value));

const stepNs = (topology: "chain" | "tree"): number => estimate({ bits: 1024, op: "mul", topology }).chip.stepNs;
const topology = stepNs("tree") < stepNs("chain") ? "tree" : "chain";
const record: RunRecord = await stress({ bits: 1024, op: "mul", count: 4, topology, transport: "memory" });
console.log(topology, String(record.chip.stepNs === stepNs(topology)), String(record.checked - record.wrong));
for await (const point of sweep({ bits: [64, 128], op: "mul", transport: "memory" })) console.log(String(point.chip?.stepNs));
export const romBits: number = plan({ arch: "cox-rower", bits: 64, rowers: 2, clock: "1GHz" }).romBits;
// @ts-expect-error There is no such feedback.
export const nor = () => estimate({ bits: 64, feedback: "ring" });
`;

function expectWorking(source) {
  const project = scratch();
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  run(project, "npm", "install", "--no-audit", "--no-fund", source);
  expect(run(project, "npx", "--no", "systole", "pow", "3", "1000", "--mod", "1000000007")).toBe("56888193\n");
  expect(brokenLinks(join(project, "node_modules/systole"))).toEqual([]);
  writeFileSync(join(project, "use.ts"), PROGRAM);
  run(
    project,
    process.execPath,
    join(root, "node_modules/typescript/bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "use.ts",
  );
  expect(run(project, process.execPath, "use.js")).toBe("289 56888193 13916\ntree true 4\n102.63\n123.5\n");
  return project;
}

/** The committed tree, so that nothing built or installed here can hide what is missing. */
function freshClone() {
  const clone = join(scratch(), "systole");
  run(root, "git", "clone", "--quiet", root, clone);
  return clone;
}

test("installs from a git URL", { timeout: 300_000 }, () => {
  expectWorking(`git+${pathToFileURL(freshClone())}`);
});

test("npm start works alone in a fresh clone, and npm pack there installs elsewhere", { timeout: 600_000 }, () => {
  const clone = freshClone();
  const tour = run(clone, "npm", "start");
  expect(new Set(tour.match(/pid \d+/g)).size).toBe(9);
  expect(tour).toMatch(
    /1024-bit[\s\S]*16 checked, 0 wrong[\s\S]*1024 bits[\s\S]*16 checked, 0 wrong[\s\S]*2048 bits[\s\S]*Try next/,
  );
  expect(run(clone, "npm", "start", "--silent", "--", "mul", "6", "7", "--mod", "10")).toBe("2\n");
  const project = expectWorking(join(clone, run(clone, "npm", "pack", "--silent").trim()));
  const systole = (args) => run(project, "npx", "--no", "systole", ...args.split(" "));
  systole("export block --out block");
  const withBlock = (flags) => {
    const args = `stress ${flags} --count 2 --exponent-bits 6 --block-rtl block/systole_block.v --json`;
    const { checked, wrong, rtl, cluster, machine } = JSON.parse(systole(args));
    return [checked, wrong, cluster.transport, rtl.blocks.length, machine.channels % machine.blockChannels];
  };
  expect(withBlock("--bits 2048 --rtl-blocks r16c16")).toEqual([2, 0, "nats", 1, 0]);
  expect(withBlock("--bits 256 --width 17 --block-channels 5 --channels 33")).toEqual([2, 0, "nats", 49, 3]);
});
