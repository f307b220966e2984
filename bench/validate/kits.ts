import { join } from "node:path";
import { type Library, readKitFile, readLibrary } from "@systole/hardware/kit";
import { NOTHING, type Technology, type TechnologyName, technologyOf } from "@systole/model/technology";

export const LIBERTY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
export const TOLERANCE = 0.15;

/** The files that a shipped technology was made from. */
export interface Kit {
  readonly name: TechnologyName;
  library(): Promise<Library>;
  /** A macro's Liberty text. */
  macro(name: string): Promise<string>;
}

export const OSU018: Kit = {
  name: "osu018",
  library: () => readLibrary([LIBERTY]),
  macro: (name) => Promise.reject(new Error(`osu018 has no macro ${name}.`)),
};

export const SG13G2_CORNER = "typ_1p20V_25C.lib.gz";

export function sg13g2In(folder: string): Kit {
  return {
    name: "sg13g2",
    library: () => readLibrary([join(folder, `sg13g2_stdcell_${SG13G2_CORNER}`)], ["sg13g2_dfrbp_2"]),
    macro: (name) => readKitFile(join(folder, `${name}_${SG13G2_CORNER}`)),
  };
}

/** Synthesis lays no wires, so the model's are left out too. */
export function withoutWires(name: TechnologyName): Technology {
  const free = { ...NOTHING, source: "none" };
  return { ...technologyOf(name), wireMm: free, wireTap: free };
}

export interface Compared {
  readonly figure: string;
  readonly model: number;
  readonly tools: number;
  /** The model's, as a share of the tools' figure. */
  readonly error: number;
  readonly tolerance: number;
}

export function compared(figure: string, model: number, tools: number, tolerance = TOLERANCE): Compared {
  return { figure, model, tools, error: model / tools - 1, tolerance };
}
