import { makeReady, run } from "./ready.mjs";

makeReady();
const args = process.argv.slice(2);
const project = args.some((arg) => arg.startsWith("--project")) ? [] : ["--project", "core"];
run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...project, ...args]);
