import { makeReady } from "./ready.mjs";

makeReady();
// npm moves to the project's root, but paths in the arguments mean the folder that the user is in.
if (process.env.npm_lifecycle_event === "start" && process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
if (process.argv.length === 2) process.argv.push("demo");
await import("../dist/cli.js");
