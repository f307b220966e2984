import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

// A library to work out on paper. It runs at 2 V, each input is 0.01 pF, and a gate takes 0.1 ns plus 1 ns a pF.

const table = (kind, values) => `${kind} (by_load) { values ("${values}", \\\n "${values}"); }`;
const DELAYS = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"].map((kind) => table(kind, "0.1, 1.1"));
const input = (name, more = "") => `pin (${name}) { direction : input; capacitance : 0.01; ${more} }`;
const power = (from) =>
  `internal_power () { related_pin : "${from}"; rise_power (scalar) { values ("0.02"); } fall_power (scalar) { values ("0.02"); } }`;

export function gate(name, area, formula, more = "") {
  const inputs = [...new Set(formula.match(/[A-Z]/g))];
  const arcs = inputs.map((from) => `timing () { related_pin : "${from}"; ${DELAYS.join(" ")} } ${power(from)}`);
  return `cell (${name}) { area : ${area}; ${more}
    ${inputs.map((pin) => input(pin)).join("\n")}
    pin (Y) { direction : output; function : "${formula}"; ${arcs.join("\n")} }
  }`;
}

const SET_UP = `timing () { related_pin : "CK"; timing_type : setup_rising;
  rise_constraint (scalar) { values ("0.05"); } fall_constraint (scalar) { values ("0.05"); } }`;

export const FLIP_FLOP = `cell (DFF) { area : 20;
  ff (IQ, IQN) { clocked_on : CK
    next_state : D }
  ${input("CK", "clock : true;")} ${input("D", SET_UP)}
  pin (Q) { direction : output; function : IQ;
    timing () { related_pin : "CK"; timing_type : rising_edge; ${DELAYS.join(" ")} } ${power("CK")} }
}`;

export const BUFFERS = [gate("BUF", 4, "A"), gate("INV", 3, "!A")];
export const GATES = [gate("NAND", 5, "!(A&B)"), gate("NOR", 5, "!(A|B)")];
export const CELLS = [...BUFFERS, ...GATES, FLIP_FLOP];

export function liberty(cells = CELLS, more = "") {
  const edges = ["rise", "fall"].map(
    (edge) => `input_threshold_pct_${edge} : 50; output_threshold_pct_${edge} : 50;
      slew_lower_threshold_pct_${edge} : 20; slew_upper_threshold_pct_${edge} : 80;`,
  );
  return `/* A comment. */ library (paper) {
  delay_model : table_lookup; time_unit : 1ns; capacitive_load_unit (1, pf); nom_voltage : 2; // Another.
  ${edges.join("\n")}
  lu_table_template (by_load) { variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;
    index_1 ("0, 1"); index_2 ("0, 1"); }
  ${more}
  ${cells.join("\n")}
}`;
}

/** Writes the files into a new folder, and gives their paths in order. */
export function written(files) {
  const folder = mkdtempSync(join(tmpdir(), "systole kit-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return Object.entries(files).map(([name, content]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
}
