import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readLibrary, readMemories, readMetal } from "../src/kit/index.ts";
import { BUFFERS, CELLS, FLIP_FLOP, GATES, gate, liberty, written } from "./paper-kit.ts";

const read = (text, dontUse) => readLibrary(written({ "cells.lib": text }), dontUse);
const namesOf = ({ cells }) => cells.map(({ names }) => names[0]).join(" ");

describe("a library", () => {
  test("is the same whether plain, gzipped, or spread over included files", async () => {
    const { text, ...plain } = await read(liberty());
    const buffers = [{ cell: "BUF", input: "A", output: "Y", inputPf: 0.01, areaUm2: 4 }];
    expect(plain).toMatchObject({ name: "paper", volts: 2, unitNs: 1, unitPf: 1, buffers, notes: [] });
    expect((await read(gzipSync(liberty()))).text).toBe(text);
    const paths = written({
      "top.lib": liberty([...BUFFERS, "include_file (parts/gates.lib);"]),
      "parts/gates.lib": `${GATES.join("\n")} include_file : "last.lib.gz";`,
      "parts/last.lib.gz": gzipSync(FLIP_FLOP),
    });
    expect(await readLibrary(paths.slice(0, 1))).toMatchObject({ text, paths });
  });

  test("reaches the tools with every expression quoted, and without wire loads", async () => {
    const cells = [
      ...CELLS,
      FLIP_FLOP.replace("(DFF)", "(CLEARED)").replace("next_state", "clear : !RN /* low */ ; next_state"),
    ];
    const { text } = await read(liberty(cells, 'wire_load (big) { slope : 9; } default_wire_load : "big";'));
    expect(text).toContain('clocked_on : "CK";\nclear : "!RN";');
    expect(text).not.toContain("wire_load");
  });

  test("in several files has all their cells, each with its own file's templates", async () => {
    const other = liberty([...GATES, FLIP_FLOP]).replace('index_2 ("0, 1")', 'index_2 ("0, 7")');
    const library = await readLibrary(written({ "a.lib": liberty(BUFFERS), "b.lib": other }));
    expect(namesOf(library)).toBe("BUF INV NAND NOR DFF");
    const loadsOf = (cell) => {
      const [, template] = new RegExp(`cell \\("${cell}"\\).*?cell_rise \\((".*?")`, "s").exec(library.text);
      return new RegExp(`template \\(${template}.*?index_2 \\("(.*?)"`, "s").exec(library.text)[1];
    };
    expect(["INV", "NAND"].map(loadsOf)).toEqual(["0, 1", "0, 7"]);
  });

  test("gives its units", async () => {
    const text = liberty().replace("1ns", '"10ps"').replace("(1, pf)", '(1.0, "fF"); voltage_unit : 100mV');
    expect(await read(text)).toMatchObject({ unitNs: 0.01, unitPf: 0.001, volts: 0.2 });
  });

  test.each([
    ["KEEPER", "always_on : true;"],
    ["CLAMP", 'is_isolation_cell : "true";'],
    ["SHIFTER", "is_level_shifter : true;"],
    ["HEADER", "switch_cell_type : coarse_grain;"],
    ["SPARE", "pg_pin (KEPT) { pg_type : backup_power; }"],
    ["hd__lpflow_buf_1", ""],
    ["hd__probec_p_8", ""],
  ])("does not use the power-gating cell %s, however small", async (name, mark) => {
    const library = await read(liberty([gate(name, 1, "A", mark), ...CELLS]));
    expect([library.buffers[0].cell, library.text.includes(name)]).toEqual(["BUF", false]);
    expect(library.notes).toEqual([`Left out as meant for power management or probing: 1 cell (${name}).`]);
  });

  test("leaves out what it or the user bans", async () => {
    const more = [
      gate("SLOW", 1, "A", "dont_use : true;"),
      gate("X_1", 1, "A"),
      gate("X_16", 1, "A"),
      gate("FREE", 0, "A"),
    ];
    expect(namesOf(await read(liberty([...more, ...CELLS]), ["X_?", "NO*"]))).toBe("X_16 BUF INV NAND DFF");
    await expect(read(liberty(), ["NAN"])).rejects.toThrow('--dont-use "NAN" matches no cell');
  });

  test("says which cells have no internal power", async () => {
    const { notes } = await read(
      liberty([...BUFFERS, FLIP_FLOP, ...GATES.map((cell) => cell.replaceAll("internal_power", "other"))]),
    );
    expect(notes).toEqual(["There is no internal power for 2 cells (NAND, NOR), so energies are too low."]);
  });

  test.each([
    [{ a: "module m; endmodule" }, /a has no library group/],
    [{ a: liberty().slice(0, -1) }, /a, line \d+: the file ends before/],
    [{ a: "library (x) {\n area 3; }" }, /a, line 2: expected : or \( after area/],
    [{ a: "library (x) {".repeat(9999) }, /nested at most/],
    [{ a: gzipSync(liberty()).subarray(0, 99) }, /a is a damaged gzip file/],
    [
      { a: liberty(["include_file (gone.lib);"]) },
      /a has an include_file. Cannot read .*gone.lib: there is no such file/,
    ],
    [{ a: liberty(["include_file (a);"]) }, /leads back to it/],
    [{ a: liberty([...BUFFERS, ...GATES]) }, /a has no flip-flop; give every file/],
    [{ a: liberty([...BUFFERS, FLIP_FLOP]) }, /a has no gate with two inputs/],
    [{ a: liberty([...GATES, FLIP_FLOP]) }, /a has no buffer/],
    [{ a: liberty().replace("nom_voltage", "other") }, /a has no nom_voltage/],
    [{ a: liberty(), b: liberty([]).replace("1ns", "1ps") }, /a and .*b differ in time_unit/],
    [{ a: liberty(), b: liberty([]).replace("voltage : 2", "voltage : 3") }, /differ in nom_voltage/],
    [{ a: liberty(), b: liberty([gate("INV", 9, "!A")]) }, /both have a cell INV/],
  ])("is refused with the right cause, case %#", async (files, cause) => {
    await expect(readLibrary(written(files))).rejects.toThrow(cause);
  });
});

describe("a wire", () => {
  const layer = (name, body) => `LAYER ${name}\n TYPE ROUTING ; ${body}\nEND ${name}\n`;
  const PLATE = "WIDTH 0.25 ; RESISTANCE RPERSQ 0.1 ; CAPACITANCE CPERSQDIST 4e-05 ;";
  const WHOLE = `${PLATE} EDGECAPACITANCE 5E-05 ;`;
  const CELLS_ONLY = "MACRO INV\n PIN A\n PORT\n LAYER m1 ;\n RECT 0 0 1 1 ;\n END\n END A\nEND INV\n";
  const metalOf = (lef, more = {}) => readMetal({ liberty: "cells.lib", lefs: written({ "t.lef": lef }), ...more });
  const figures = ({ ohmsPerMm, pfPerMm }) => [Math.round(ohmsPerMm), Math.round(1000 * pfPerMm)];

  test.each([
    "",
    "SPACINGTABLE PARALLELRUNLENGTH 0.0\n WIDTH 0.0 0.2\n WIDTH 3 0.5 ;",
    "ACCURRENTDENSITY RMS FREQUENCY 1 2 ;\n WIDTH 9 ;\n TABLEENTRIES 1 2 ;",
    'PROPERTY LEF58_X "\n WIDTH 9 ; END m2 " ; # WIDTH 8 ;\n MINWIDTH 7 ;',
  ])("takes the middle layer's own width, after %j", async (before) => {
    const lef = ["m1", "m2", "m3"].map((name) => layer(name, name === "m2" ? `${before}\n${WHOLE}` : "WIDTH 1 ;"));
    const metal = await metalOf(gzipSync(lef.join("") + CELLS_ONLY));
    expect([...figures(metal), metal.notes]).toEqual([0.1 * 4000, 10 + 2 * 50, []]);
  });

  test.each([
    [PLATE, [400, 200], "m of t.lef has no edge capacitance, so 200 fF/mm is assumed; --wire-capacitance"],
    [`${PLATE} EDGECAPACITANCE 1e-06 ;`, [400, 200], "gives 12 fF/mm, but real wires have 40 to 600 fF/mm, so 200"],
    // Copper at twice its bulk resistivity, 0.0344 Ω·µm, through 0.04 × 0.1 µm.
    [
      "WIDTH 0.04 ; THICKNESS 0.1 ; EDGECAPACITANCE 5e-05 ;",
      [8600, 100],
      "has no resistance, so 8,600 Ω/mm is assumed",
    ],
  ])("says what it assumes for %j", async (body, expected, note) => {
    const metal = await metalOf(layer("m", body));
    expect([figures(metal), metal.notes]).toEqual([expected, [expect.stringContaining(note)]]);
    expect(metal.source).toContain("assumed");
  });

  test("takes the flags over the file, and doubts one in the wrong unit", async () => {
    const metal = await metalOf(layer("m", PLATE), { ohmsPerMm: 0.3, ffPerMm: 146 });
    expect(metal).toMatchObject({
      ohmsPerMm: 0.3,
      pfPerMm: 0.146,
      notes: [expect.stringMatching(/^--wire-resistance is 0.3/)],
    });
  });

  test("passes over a guessed LEF that holds only cells, and refuses one that was named", async () => {
    const [liberty, cells] = written({
      "kit_cells.lib.gz": "",
      "kit_cells.lef": CELLS_ONLY,
      "other_tech.lef": layer("m", WHOLE),
    });
    const assumed = await readMetal({ liberty });
    expect([figures(assumed), assumed.notes[0]]).toEqual([
      [250, 200],
      expect.stringMatching(/^kit_cells.lef has no routing/),
    ]);
    await expect(readMetal({ liberty, lefs: [cells] })).rejects.toThrow("give the technology's LEF file");
    const [beside] = written({ "kit_cells.lib": "", "kit_cells.lef": CELLS_ONLY, "kit.tlef": layer("m", WHOLE) });
    expect(figures(await readMetal({ liberty: beside }))).toEqual([400, 110]);
  });
});

describe("a memory macro", () => {
  const state = (when, rise) =>
    `internal_power () { when : "${when}"; rise_power (scalar) { values (${rise}); } fall_power (scalar) { values (1); } }`;
  const macro = (name) => `cell (${name}) { area : 5000; memory () { address_width : 7; word_width : 24; }
    pin (CLK) { ${state("!EN", 0)} ${state("EN & WE", 19)} ${state("EN & !WE", 11)} }
    bus (Q) { timing () { related_pin : CLK; timing_type : rising_edge;
      cell_rise (by_load) { values ("2, 3", "8, 9"); } cell_fall (by_load) { index_2 ("0, 0.5"); values ("2, 3", "8, 9"); } } } }`;
  const memories = (text) => readMemories(written({ "ram.lib": text }), 0.1);

  test("has the slower edge's delay at its load, and the energy of a read", async () => {
    const figures = { width: 24, delayNs: 2.2, areaUm2: 5000, energyPj: 12 };
    expect((await memories(liberty([macro("ram"), macro("ram_96x24")]))).macros).toEqual([
      { name: "ram", words: 128, ...figures },
      { name: "ram_96x24", words: 96, ...figures },
    ]);
  });

  test("without power is remarked on, and without a delay or a memory group is refused", async () => {
    const text = liberty([macro("ram")]);
    expect((await memories(text.replaceAll("internal_power", "other"))).notes).toEqual([
      expect.stringContaining("no internal power"),
    ]);
    await expect(memories(text.replace("rising_edge", "other"))).rejects.toThrow(
      "no delay from its clock to its data for ram",
    );
    await expect(memories(liberty())).rejects.toThrow("ram.lib has no cell with a memory group");
  });
});
