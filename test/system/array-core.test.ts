import { modPow, Random } from "@systole/rns";
import { expect, test } from "vitest";
import { coreDriver, estimate } from "../../dist/index.js";
import { systole } from "../support/cli.ts";
import { checkCore, exportedCore, signOnCore } from "../support/core.ts";

// ARRAY_SHAPES=70 tries more.
const SHAPES = Number(process.env.ARRAY_SHAPES ?? 4);

function shapeOf(seed: number): string {
  const random = new Random(`array core ${seed}`);
  const between = (least, most) => least + Number(random.below(BigInt(most - least + 1)));
  const pick = (choices) => choices[between(0, choices.length - 1)];
  const [width, blockChannels] = [between(12, 40), between(1, 3)];
  const size = { bits: between(8, width * blockChannels * 2), width, blockChannels };
  const { columns: k, channels } = estimate(size).machine;
  // Icarus is slow with more multipliers than this.
  const blocks = Math.floor(18 / blockChannels ** 2);
  const rows = between(1, Math.min(k, blocks));
  const folded = `--fold ${rows}x${between(1, Math.min(k, Math.floor(blocks / rows), 4))}`;
  const fold = k * k > blocks ? folded : pick(["", folded]);
  const work = pick([
    "--op mul",
    `--op pow --exponent-bits ${between(1, 12)}`,
    `--op pow --schedule window --exponent-bits ${between(1, 12)}`,
    "--op formula --formula examples/fp2-product.mjs",
  ]);
  // One more channel leaves the last group short. A fast clock puts registers on the wires.
  const uneven = work.includes("formula") ? "" : pick(["", `--channels ${channels + 1}`]);
  return [
    `--bits ${size.bits} --width ${width} --block-channels ${blockChannels} ${uneven} ${fold}`,
    `--topology ${["chain", "tree", "row"][seed % 3]} ${seed % 3 < 2 ? pick(["", "--share-gamma"]) : ""}`,
    `--pipeline ${between(1, 9)} ${pick(["", "", "--tech osu018 --clock 1GHz"])} ${work} --count 2 --seed ${seed + 1}`,
  ]
    .join(" ")
    .replace(/ +/g, " ");
}

test.each(Array.from({ length: SHAPES }, (_, seed) => shapeOf(seed)))(
  "the core has the model's values and cycles: %s",
  (flags) => checkCore(flags).then(() => undefined),
  600_000,
);

const SMALL = "--bits 40 --width 16 --block-channels 2 --fold 2x2 --pipeline 4 --count 2";

test("a topology of the user's own is exported too", async () => {
  await checkCore(
    "--bits 30 --width 16 --block-channels 1 --fold 6x1 --topology examples/radix-4-tree.mjs --pipeline 3 --op mul",
  );
});

test.each(["left-to-right", "window"])("%s finds the top digit of any exponent, 0 included", async (schedule) => {
  const core = await exportedCore(`${SMALL} --op pow --schedule ${schedule}`);
  const driver = coreDriver(core.manifest.options);
  const [base, m] = [7n, 1_000_003n];
  const exponents = [0n, 1n, 2n, 15n, 16n, 0x101n, 0xf0n, 0xffffn, 0x10000n, 0x200000003n];
  const operations = exponents.map((e) => driver.operation([base, e], m));
  // The library would send 1 to the power of 1 in place of the first, and never a leading zero word.
  const packets = operations.map(({ operands }) => [...operands]);
  packets[0] = packets[1].with(-1, 0n);
  packets[2].push(0n);
  const constants = driver.constants(m);
  const lines = (words) => words.map((word) => `${word.toString(16)}\n`).join("");
  const counts = operations.map(
    ({ resultWords, cycles }, i) =>
      `${i + 1} ${i ? 0 : constants.length} ${packets[i].length} ${resultWords} ${cycles}\n`,
  );
  core.write("tb/cases.txt", `${counts.length}\n${counts.join("")}`);
  core.write("tb/constants.hex", lines(constants));
  core.write("tb/operands.hex", lines(packets.flat()));
  const { passed, output } = await core.simulate("icarus", "+record=powers.hex");
  expect(passed, output).toBe(true);
  const words = core
    .read("powers.hex")
    .trim()
    .split("\n")
    .map((word) => BigInt(`0x${word}`));
  const powers = operations.map(({ read, resultWords }) => read(words.splice(0, resultWords)));
  expect(powers.map(String)).toEqual(exponents.map((e) => String(modPow(base, e, m))));
});

test("the testbench fails if a constant's bit or a cycle of the schedule is changed", async () => {
  const flipped = await exportedCore(`${SMALL} --op pow`);
  const [first, ...rest] = flipped.read("tb/constants.hex").split("\n");
  flipped.write("tb/constants.hex", [(BigInt(`0x${first}`) ^ 1n).toString(16), ...rest].join("\n"));
  expect((await flipped.simulate()).output).toMatch(/FAIL/);
  const slowed = await exportedCore(`${SMALL} --op pow`);
  const top = "rtl/systole_core.v";
  slowed.write(
    top,
    slowed.read(top).replace(/(?<=integer STEP_CYCLES = )\d+/, (cycles) => String(Number(cycles) + 1)),
  );
  expect((await slowed.simulate()).output).toMatch(/FAIL/);
});

test.each(["--feedback mesh", "--schedule right-to-left", "--column-latency 1ns"])(
  "%s is refused by name",
  async (flag) => {
    const { status, stderr } = await systole(`export verilog ${SMALL} --op pow ${flag} --out unused`.split(" "));
    expect(status).toBe(2);
    expect(stderr).toContain(flag.replace(" 1ns", ""));
  },
);

test("a P-256 multiple takes the model's cycles", async () => {
  await checkCore(
    "--op ecmul --curve p256 --block-channels 2 --fold 2x2 --share-gamma --pipeline 4 --count 1",
    "verilator",
  );
}, 900_000);

test("a folded 2048-bit core signs for OpenSSL with two keys", async () => {
  await signOnCore("--op pow --fold 1x1 --pipeline 6");
}, 900_000);
