import { InputError } from "@systole/rns";

export interface Buffer {
  readonly cell: string;
  readonly input: string;
  readonly output: string;
  readonly inputPf: number;
  readonly areaUm2: number;
}

/** The little of a Liberty library that Yosys and OpenSTA must be told. They read the rest themselves. */
export interface Library {
  readonly name: string;
  readonly text: string;
  readonly volts: number;
  /** One of the library's own units. */
  readonly unitNs: number;
  readonly unitPf: number;
  /** Smallest first. */
  readonly buffers: readonly Buffer[];
}

function attribute(text: string, name: string): string | undefined {
  return new RegExp(String.raw`\b${name}\s*:\s*"?([^";\n]*)`).exec(text)?.[1].trim();
}

/** Each group of this kind, up to the next. Names that would need quoting in a script are left out. */
function groups(text: string, kind: string): { readonly name: string; readonly body: string }[] {
  return text
    .split(new RegExp(String.raw`\b${kind}\s*\(`))
    .slice(1)
    .flatMap((body) => {
      const name = /^\s*"?(\w+)"?\s*\)/.exec(body)?.[1];
      return name ? [{ name, body }] : [];
    });
}

export function readLibrary(text: string, file: string): Library {
  const plain = text.replace(/\/\*[\s\S]*?(?:\*\/|$)/g, "");
  const name = /\blibrary\s*\(\s*"?([^\s")]+)/.exec(plain)?.[1];
  if (!name) throw new InputError(`${file} has no library group; give a Liberty file, which usually ends in .lib.`);
  const [, time = "1", timeUnit = "ns"] = /^([\d.]+)\s*([np]s)/.exec(attribute(plain, "time_unit") ?? "") ?? [];
  const [, load = "1", loadUnit = "p"] = /capacitive_load_unit\s*\(\s*([\d.]+)\s*,\s*"?([pf])f/i.exec(plain) ?? [];
  const unitPf = Number(load) * (loadUnit.toLowerCase() === "f" ? 1e-3 : 1);
  const buffers = groups(plain, "cell").flatMap(({ name: cell, body }): Buffer[] => {
    const pins = groups(body, "pin");
    const [input, output] = ["input", "output"].map((way) =>
      pins.find((pin) => attribute(pin.body, "direction") === way),
    );
    if (pins.length !== 2 || !input || !output || attribute(body, "dont_use") === "true") return [];
    if (attribute(output.body, "function")?.replace(/[()\s]/g, "") !== input.name) return [];
    const inputPf = Number(attribute(input.body, "capacitance")) * unitPf;
    const areaUm2 = Number(attribute(body, "area"));
    return inputPf > 0 && areaUm2 > 0 ? [{ cell, input: input.name, output: output.name, inputPf, areaUm2 }] : [];
  });
  if (buffers.length === 0)
    throw new InputError(
      `${file} has no buffer cell with an area and an input capacitance; give a whole standard-cell library.`,
    );
  const volts = Number(attribute(plain, "nom_voltage") ?? attribute(plain, "voltage"));
  if (!(volts > 0))
    throw new InputError(`${file} has no nom_voltage, which a wire's energy needs; add it to the library.`);
  const unitNs = Number(time) * (timeUnit === "ps" ? 1e-3 : 1);
  return { name, text, volts, unitNs, unitPf, buffers: buffers.sort((a, b) => a.areaUm2 - b.areaUm2) };
}
