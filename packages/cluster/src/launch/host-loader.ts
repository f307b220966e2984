// Starts a host from V8's code cache, which the build writes. Another version of Node rejects the
// cache, and compiles the code as usual. V8 does not notice damage, so the file has a checksum.
import { accessSync, constants, readFileSync } from "node:fs";
import { Script } from "node:vm";
import { readSealed, writeSealed } from "@systole/cache";

const [, , flagSet, mode] = process.argv;
const filename = `${__dirname}/host-code.cjs`;
const cacheFile = `${__dirname}/host-${flagSet}.cache`;
const source = readFileSync(filename, "utf8");

function writeCache(): void {
  accessSync(__dirname, constants.W_OK);
  const { setFlagsFromString } = require("node:v8") as typeof import("node:v8");
  // Left lazy, V8 would compile only what has run.
  setFlagsFromString("--no-lazy");
  const script = new Script(source, { filename });
  setFlagsFromString("--lazy");
  writeSealed(cacheFile, script.createCachedData());
}

if (mode === "--write-cache") writeCache();
else {
  const cachedData = readSealed(cacheFile);
  try {
    if (!cachedData) writeCache();
  } catch {
    // An installed package may be read-only. Its hosts then start a little later.
  }
  new Script(source, { filename, cachedData }).runInThisContext()(require, module, exports, filename, __dirname);
}
