import { Random } from "@systole/rns";
import { expect, test } from "vitest";
import { systole } from "../support/cli.ts";
import { checkCore, exportedCore, signOnCore } from "../support/core.ts";

// ROWER_SHAPES=130 tries more.
const SHAPES = Number(process.env.ROWER_SHAPES ?? 6);
const MACHINES = ["cox-rower", "bajard"];
const WORK = [
  "--op mul",
  "--op pow --schedule window",
  "--op formula --formula examples/fp2-product.mjs",
  "--op pow",
  "--op pow --schedule right-to-left",
  "--op formula --formula examples/poseidon-round.mjs",
  "--op pow",
];

function shapeOf(seed: number): string {
  const random = new Random(`rower core ${seed}`);
  const between = (least, most) => least + Number(random.below(BigInt(most - least + 1)));
  const width = between(12, between(0, 3) === 0 ? 64 : 36);
  const digits = between(1, 7);
  const work = WORK[seed % WORK.length];
  return [
    `--arch ${MACHINES[seed % 2]} --bits ${between(2, width * digits)} --width ${width} --rowers ${between(1, digits)}`,
    `--pipeline ${between(1, between(0, 7) === 0 ? 32 : 10)} ${work}`,
    ...(work.includes("pow") ? [`--exponent-bits ${between(1, between(0, 1) ? 6 : 40)}`] : []),
    `--count 2 --seed ${seed + 1}`,
  ].join(" ");
}

test.each(Array.from({ length: SHAPES }, (_, seed) => shapeOf(seed)))(
  "the core has the model's values and cycles: %s",
  (flags) => checkCore(flags).then(() => undefined),
  600_000,
);

const SMALL = "--bits 40 --width 16 --rowers 2 --pipeline 4 --op pow --count 2";

test.each(MACHINES)(
  "%s: the testbench fails if a constant's bit or a cycle of the schedule is changed",
  async (arch) => {
    const core = await exportedCore(`--arch ${arch} ${SMALL}`);
    const parameter = (name) => Number(new RegExp(`integer ${name} = (\\d+)`).exec(core.read("rtl/systole_core.v"))[1]);
    const packet = core.read("tb/constants.hex").trim().split("\n");
    const withWord = async (at, change) => {
      core.write(
        "tb/constants.hex",
        `${packet.with(at, change(BigInt(`0x${packet.at(at)}`)).toString(16)).join("\n")}\n`,
      );
      return (await core.simulate()).passed;
    };
    // The last Rower's μ for its first channel comes five words before the program, and a turn's cycles are its low bits.
    const program = -parameter("TURNS") - parameter("STEPS");
    expect(await withWord(program, (word) => word)).toBe(true);
    expect(await withWord(program - 5, (word) => word ^ 2n)).toBe(false);
    expect(await withWord(program + 8, (word) => word + 1n)).toBe(false);
  },
);

test.each(["left-to-right", "right-to-left", "window"])(
  "an exponent of 0 gives 1 on the core, %s",
  async (schedule) => {
    const core = await exportedCore(`--arch cox-rower ${SMALL} --schedule ${schedule} --exponent-bits 1 --count 1`);
    // The library sends 1^1 in its place, so the packet is changed by hand. Three digits of the base come first.
    const base = core.read("tb/operands.hex").split("\n").slice(0, 3);
    core.write("tb/operands.hex", `${base.join("\n")}\n0\n`);
    const { passed, output } = await core.simulate("icarus", "+record=one.hex");
    expect(passed, output).toBe(true);
    expect(core.read("one.hex").trim().split("\n").map(Number)).toEqual([1, 0, 0]);
  },
);

test("a formula's core takes its inputs in their own order, and gives its outputs so", async () => {
  const core = await exportedCore(
    "--arch bajard --mod 1009 --width 24 --pipeline 3 --op formula --formula examples/poseidon-round.mjs --count 1",
  );
  const [{ operands, value }] = core.manifest.cases;
  const numbers = (path, count) => {
    const words = core.read(path).trim().split("\n");
    return words.filter((_, i) => i % (words.length / count) === 0).map((word) => BigInt(`0x${word}`));
  };
  expect((await core.simulate("icarus", "+record=round.hex")).passed).toBe(true);
  expect([numbers("tb/operands.hex", 3), numbers("round.hex", 3)]).toEqual([operands.map(BigInt), value.map(BigInt)]);
});

test("close bases are refused by name", async () => {
  const { status, stderr } = await systole("export verilog --preset yao-254 --pipeline 6 --out unused".split(" "));
  expect([status, stderr]).toEqual([2, expect.stringContaining("close bases")]);
});

test("a P-256 multiple takes the model's cycles", async () => {
  await checkCore("--arch cox-rower --op ecmul --curve p256 --width 33 --pipeline 6 --count 1", "verilator");
}, 900_000);

// A 2048-bit core takes most of a minute, so only the longer run has two.
test.each([
  [2048, "cox-rower"],
  [process.env.ROWER_SHAPES ? 2048 : 1024, "bajard"],
])(
  "a %i-bit %s core signs for OpenSSL with two keys",
  async (bits, arch) => {
    await signOnCore(`--arch ${arch} --op pow --width 34 --rowers 7 --pipeline 9 --schedule window`, bits);
  },
  900_000,
);
