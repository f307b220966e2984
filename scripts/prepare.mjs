// npm runs this after installing, and before packing, which in a fresh clone comes without an install.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { install, root, run } from "./ready.mjs";

if (!existsSync(join(root, "node_modules/esbuild"))) install();
run(process.execPath, ["scripts/build.mjs", "--types"]);
