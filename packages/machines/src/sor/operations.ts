import { BASIC_OPERATIONS, type Operation } from "@systole/model";
import { inPass } from "./layout.ts";

// A column link holds the planes of Z, then one plane for the α sum.
// A folded block plays one logical column in each pass, and its ROM has tables for each.

/** γ_i = a_i·b_i·D_i⁻¹ for a row's channels. */
const gamma: Operation = (kernel, rom, [way, ways]) => {
  const inverses = kernel.factors(rom.inverses, kernel.channels(rom.moduli));
  return ({ outputs, stride, slot, registers }) => {
    if (slot === 0) registers.runLocal();
    registers.operand(slot * ways + way, outputs[0]);
    kernel.scale(outputs[0], outputs[0], inverses, stride);
  };
};

/** Adds one row's terms to the column's sums. Inputs: γ, and Z in unless the block is a leaf. */
const sum: Operation = (kernel, rom, [shift, pass]) => {
  const terms = kernel.matrix(rom[inPass("terms", pass)], kernel.channels(rom[inPass("moduli", pass)]));
  const { count } = terms.channels;
  return ({ inputs, outputs, stride }) => {
    const above = inputs.length > 1 ? inputs[1] : 0;
    kernel.accumulate(outputs[0], above, inputs[0], terms, stride);
    kernel.sumShifted(
      outputs[0] + count * stride,
      above && above + count * stride,
      inputs[0],
      terms.rows,
      shift,
      stride,
    );
  };
};

/** Sums every row's terms in one element. Input r is the γ of element r, which has args[2 + r] channels. */
const sumAll: Operation = (kernel, rom, [shift, pass, ...groups]) => {
  const channels = kernel.channels(rom[inPass("moduli", pass)]);
  const table = rom[inPass("terms", pass)];
  let first = 0;
  const terms = groups.map((rows) => {
    first += rows;
    return kernel.matrix(table.subarray((first - rows) * channels.count, first * channels.count), channels);
  });
  return ({ inputs, outputs, stride }) => {
    const z = outputs[0];
    const alpha = z + channels.count * stride;
    for (let row = 0; row < terms.length; row++) {
      kernel.accumulate(z, row && z, inputs[row], terms[row], stride);
      kernel.sumShifted(alpha, row && alpha, inputs[row], terms[row].rows, shift, stride);
    }
  };
};

/** Adds two partial sums, where a tree's branches meet. */
const merge: Operation = (kernel, rom, [, pass]) => {
  const channels = kernel.channels(rom[inPass("moduli", pass)]);
  return ({ inputs, outputs, stride }) => {
    const alpha = channels.count * stride;
    kernel.add(outputs[0], inputs[0], inputs[1], channels, stride);
    kernel.sumShifted(outputs[0] + alpha, inputs[0] + alpha, inputs[1] + alpha, 1, 0, stride);
  };
};

/** Estimates α from its sum, and adds −αD mod M from the table. */
const correct: Operation = (kernel, rom, [alphaBits, pass]) => {
  const table = kernel.lookup(rom[inPass("corrections", pass)], kernel.channels(rom[inPass("moduli", pass)]));
  const offset = rom.offset[0];
  return ({ inputs, outputs, stride }) =>
    kernel.addLookup(
      outputs[0],
      inputs[0],
      inputs[0] + table.channels.count * stride,
      offset,
      alphaBits,
      table,
      stride,
    );
};

/** Lays the results of a band's groups side by side, as its registers hold them. Input i has args[i] channels. */
const gather: Operation =
  (kernel, _rom, sizes) =>
  ({ inputs, outputs, stride }) => {
    let to = outputs[0];
    for (const [i, words] of sizes.entries()) {
      kernel.copy(to, inputs[i], words, stride);
      to += words * stride;
    }
  };

/** Only takes time: an earlier stage has already worked out its values. */
const occupy: Operation = () => () => undefined;

/** Reads γ from a block's memory for one more pass. */
const replay = BASIC_OPERATIONS.relay;

export const SOR_OPERATIONS: Readonly<Record<string, Operation>> = {
  gamma,
  sum,
  sumAll,
  merge,
  correct,
  gather,
  occupy,
  replay,
};
