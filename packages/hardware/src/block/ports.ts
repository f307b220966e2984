import type { BlockShape } from "@systole/machines";
import { InputError } from "@systole/rns";

export const MODULE = "systole_block";

type Port = readonly [direction: string, bits: number];

function wantedPorts({ W, C, ALPHA_BITS }: BlockShape): Record<string, Port> {
  return {
    clk: ["input", 1],
    rst: ["input", 1],
    moduli: ["input", C * W],
    terms: ["input", C * C * W],
    in_valid: ["input", 1],
    gamma: ["input", C * W],
    z_in: ["input", C * W],
    alpha_in: ["input", ALPHA_BITS],
    out_valid: ["output", 1],
    z_out: ["output", C * W],
    alpha_out: ["output", ALPHA_BITS],
  };
}

const DIRECTIONS: Readonly<Record<string, string>> = { IN: "input", OUT: "output", INOUT: "inout" };

/**
 * FILE:LINE of the module, or of the port that has this name. `text` is preprocessed, so it has no comments, and
 * its `line directives say where each part came from. Undefined if there is no such module.
 */
export function placeIn(text: string, port?: string): string | undefined {
  let [file, number] = ["", 0];
  const places: string[] = [];
  for (const line of text.split("\n")) {
    const directive = /^`line (\d+) "(.*)"/.exec(line);
    [file, number] = directive ? [directive[2], Number(directive[1]) - 1] : [file, number + 1];
    if (directive || (places.length === 0 && !new RegExp(`\\bmodule\\s+${MODULE}\\b`).test(line))) continue;
    if (places.length === 0) places.push(`${file}:${number}`);
    if (port && new RegExp(`\\b(input|output|inout)\\b.*\\b${port}\\b`).test(line)) return `${file}:${number}`;
    if (/\bendmodule\b/.test(line)) break;
  }
  return places[0];
}

/** Throws unless the ports in the C++ header that Verilator wrote for `text` are exactly those of a block. */
export function checkPorts(header: string, text: string, shape: BlockShape): void {
  const declarations = header.matchAll(/VL_(INOUT|IN|OUT)(?:8|16|64|W)?\(&?(\w+),(\d+),(\d+)/g);
  const found = new Map(
    [...declarations].map(([, way, name, high, low]): [string, Port] => [
      name,
      [DIRECTIONS[way], Number(high) - Number(low) + 1],
    ]),
  );
  const wanted = wantedPorts(shape);
  const words = ([direction, bits]: Port): string => `an ${direction} of ${bits} bit${bits === 1 ? "" : "s"}`;
  const faults = [...new Set([...Object.keys(wanted), ...found.keys()])].flatMap((name) => {
    const [port, place] = [found.get(name), placeIn(text, name)];
    if (!Object.hasOwn(wanted, name)) return `${place}: ${name} is no port of a block`;
    if (!port) return `${place}: the port ${name} is missing; it is ${words(wanted[name])}`;
    return words(port) === words(wanted[name])
      ? []
      : `${place}: ${name} is ${words(port)}, and must be ${words(wanted[name])}`;
  });
  if (faults.length === 0) return;
  const sizes = Object.entries(shape).map(([name, value]) => `${name} = ${value}`);
  throw new InputError(
    `${MODULE} has the wrong ports for ${sizes.join(", ")}; systole export block writes the right ones.\n  ${faults.join("\n  ")}`,
  );
}
