import { execFile } from "node:child_process";
import { createHash, generateKeyPairSync, randomBytes, verify } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { coreDriver, estimate } from "../../dist/index.js";
import { scratch, systole } from "./cli.ts";

/** Exports a clocked core with these flags, and gives ways to lint and simulate it. */
export async function exportedCore(flags: string) {
  const out = scratch();
  const { status, stderr } = await systole(["export", "verilog", ...flags.split(" "), "--out", out]);
  expect(status, `${flags}\n${stderr}`).toBe(0);
  const read = (path) => readFileSync(join(out, path), "utf8");
  const write = (path, text) => writeFileSync(join(out, path), text);
  const manifest = JSON.parse(read("verilog-manifest.json"));
  const sh = (command) =>
    new Promise<{ ok: boolean; output: string }>((resolve) =>
      execFile("sh", ["-c", `ulimit -c 0; ${command}`], { cwd: out, maxBuffer: 1 << 26 }, (error, ...output) =>
        resolve({ ok: !error, output: output.join("") }),
      ),
    );
  /** A command as the export's README has it. */
  const readme = (pattern) => pattern.exec(read("README.md"))[0];
  const built = new Set();
  /** Builds the testbench once, and runs it on whatever tb/ holds now. */
  const simulate = async (simulator: "icarus" | "verilator" = "icarus", plusargs = "") => {
    const [build, run] = readme(simulator === "icarus" ? /^iverilog .*/m : /^verilator .*--binary.*/m).split(" && ");
    if (!built.has(simulator)) {
      const made = await sh(build);
      expect(made.ok, `${flags}\n${made.output}`).toBe(true);
      built.add(simulator);
    }
    const { ok, output } = await sh(`${run} ${plusargs}`);
    const cycles = [...output.matchAll(/^case \S+: (\d+) cycles$/gm)].map((match) => Number(match[1]));
    return { passed: ok && /^PASS$/m.test(output), cycles, output };
  };
  const lint = () => sh(readme(/^verilator --lint-only.*/m));
  return { out, manifest, read, write, sh, readme, simulate, lint };
}

/** The export is lint-clean, gives the emulation's values, and takes the cycles that a run with the same flags reports. */
export async function checkCore(flags: string, simulator: "icarus" | "verilator" = "icarus") {
  const core = await exportedCore(flags);
  expect(await core.lint(), flags).toEqual({ ok: true, output: "" });
  const { passed, cycles, output } = await core.simulate(simulator);
  expect(passed, `${flags}\n${output}`).toBe(true);
  expect(cycles, flags).toEqual(core.manifest.cases.map((item) => item.cycles));
  const { seed, options } = core.manifest;
  const mod = /--mod /.test(flags) ? options.mod : undefined;
  expect(estimate({ ...options, mod, seed, count: 1 }).chip.operationCycles, flags).toBe(cycles[0]);
  return core;
}

const numberOf = (base64) => BigInt(`0x${Buffer.from(base64, "base64url").toString("hex")}`);
// The DigestInfo of SHA-256, from RFC 8017.
const SHA256_INFO = "3031300d060960864801650304020105000420";

/**
 * Builds one core of `bits` bits under Verilator, and has it sign with two fresh RSA keys in one simulation. The
 * words come from the library, and OpenSSL judges what the core gives. Returns each signature's cycles.
 */
export async function signOnCore(flags: string, bits = 2048) {
  const core = await exportedCore(`--bits ${bits} --count 1 ${flags}`);
  const driver = coreDriver(core.manifest.options);
  const message = randomBytes(32);
  const tail = `00${SHA256_INFO}${createHash("sha256").update(message).digest("hex")}`;
  const padded = BigInt(`0x0001${tail.padStart(bits / 4 - 4, "f")}`);
  const signers = [1, 2].map(() => {
    const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: bits });
    const { n, d } = privateKey.export({ format: "jwk" });
    const operation = driver.operation([padded, numberOf(d)], numberOf(n));
    return { publicKey, constants: driver.constants(numberOf(n)), operation };
  });
  const lines = (words) => words.map((word) => `${word.toString(16)}\n`).join("");
  const counts = signers.map(
    ({ constants, operation: { operands, resultWords, cycles } }, i) =>
      `${i + 1} ${constants.length} ${operands.length} ${resultWords} ${cycles}\n`,
  );
  core.write("tb/cases.txt", `${signers.length}\n${counts.join("")}`);
  core.write("tb/constants.hex", lines(signers.flatMap(({ constants }) => constants)));
  core.write("tb/operands.hex", lines(signers.flatMap(({ operation }) => operation.operands)));
  const { passed, cycles, output } = await core.simulate("verilator", "+record=signed.hex");
  expect(passed, output).toBe(true);
  const words = core.read("signed.hex").trim().split("\n");
  for (const { publicKey, operation } of signers) {
    const signature = operation.read(words.splice(0, operation.resultWords).map((word) => BigInt(`0x${word}`)));
    const bytes = Buffer.from(signature.toString(16).padStart(bits / 4, "0"), "hex");
    expect(verify("sha256", message, publicKey, bytes)).toBe(true);
  }
  return cycles;
}
