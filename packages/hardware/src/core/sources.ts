import { basename } from "node:path";
import type { CoreBuild } from "@systole/model";
import { type Reader, refuse, text } from "@systole/options";
import { rtlFile, withParameters } from "../sources/index.ts";

export const DEFAULT_PREFIX = "systole";

/** "rsa" and "rsa_" both give rsa_core. */
export const readPrefix: Reader<string> = (value, name) => {
  const prefix = text(value, name).replace(/_$/, "");
  return /^[A-Za-z](_?[A-Za-z\d]){0,39}$/.test(prefix)
    ? prefix
    : refuse(name, value, "use up to 40 letters, digits and single underscores, and start with a letter");
};

/** A core's files under one prefix, by their paths in an export. */
export class CoreSources {
  readonly prefix: string;
  readonly top: string;
  /** The top comes last. */
  readonly rtl: Readonly<Record<string, string>>;
  readonly images: Readonly<Record<string, string>>;
  private readonly build: CoreBuild;

  constructor(build: CoreBuild, prefix = DEFAULT_PREFIX) {
    this.build = build;
    this.prefix = prefix;
    this.top = `${prefix}_core`;
    const isTop = (path: string): boolean => basename(path) === `${build.top}.v`;
    const rtl = build.sources
      .toSorted((a, b) => Number(isTop(a)) - Number(isTop(b)))
      .map((path) => {
        const source = isTop(path) ? withParameters(rtlFile(path), build.parameters) : rtlFile(path);
        return [`rtl/${this.renamed(basename(path))}`, this.renamed(source)];
      });
    this.rtl = Object.fromEntries(rtl);
    const images = Object.entries(build.images ?? {}).map(([name, words]) => [this.renamed(name), words]);
    this.images = Object.fromEntries(images);
  }

  /** The testbench, or the wrapper with few pins, at this core's widths: its module's name, and its text. */
  harness(file: "systole_tb.sv" | "systole_pins.v"): { readonly module: string; readonly text: string } {
    const { constants, operands, results } = this.build.ports;
    const widths = { CONSTANT_BITS: constants.bits, OPERAND_BITS: operands.bits, RESULT_BITS: results.bits };
    const source = withParameters(rtlFile(`harness/${file}`), widths);
    return { module: this.renamed(file.split(".")[0]), text: this.renamed(source) };
  }

  private renamed(source: string): string {
    return source
      .replace(new RegExp(`\\b${this.build.top}\\b`, "g"), "systole_core")
      .replace(/\bsystole_/g, `${this.prefix}_`);
  }
}
