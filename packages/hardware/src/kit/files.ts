import { dirname, resolve } from "node:path";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { collect, readChunks, sourceName } from "@systole/formats/files";
import { InputError } from "@systole/rns";
import { type Group, groupsOf, itemsOf, parseLiberty, textOf } from "./liberty-syntax.ts";

const MOST_BYTES = 2 ** 28;
const MOST_INCLUDED = 4096;
const GZIP_MARK = 0x1f8b;

/** A Liberty or LEF file, gzipped or not. */
export async function readKitFile(path: string): Promise<string> {
  const tooLarge = new InputError(`${sourceName(path)} is larger than 256 MiB. Check that it is the right file.`);
  const bytes = await collect(readChunks(path), MOST_BYTES);
  if (bytes.length > MOST_BYTES) throw tooLarge;
  if (bytes.length < 2 || bytes.readUInt16BE(0) !== GZIP_MARK) return bytes.toString("utf8");
  try {
    return (await promisify(gunzip)(bytes, { maxOutputLength: MOST_BYTES })).toString("utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge;
    throw new InputError(`${sourceName(path)} is a damaged gzip file (${(error as Error).message}); get it again.`);
  }
}

/** One `library` group, with what it includes in place. */
export interface LibertyFile {
  /** What messages call it. */
  readonly file: string;
  /** It, and each file that it includes. */
  readonly paths: readonly string[];
  readonly library: Group;
  /** One of the library's own units. */
  readonly unitNs: number;
  readonly unitPf: number;
  readonly unitVolts: number;
}

/** `chain` holds the file that `group` is in, and then those that led to it. */
async function withIncludes(group: Group, chain: readonly string[], paths: string[]): Promise<Group> {
  const [attributes, groups] = [group.attributes.filter(({ name }) => name !== "include_file"), [] as Group[]];
  for (const inner of group.groups) groups.push(await withIncludes(inner, chain, paths));
  for (const { value } of group.attributes.filter(({ name }) => name === "include_file")) {
    const [from, path] = [sourceName(chain[0]), resolve(dirname(chain[0]), String(value))];
    if (chain.some((earlier) => resolve(earlier) === path) || paths.push(path) > MOST_INCLUDED)
      throw new InputError(`${from} includes ${sourceName(path)}, which leads back to it; remove one include_file.`);
    const text = await readKitFile(path).catch((error: Error) => {
      throw new InputError(`${from} has an include_file. ${error.message}`);
    });
    const included = await withIncludes(parseLiberty(text, sourceName(path)), [path, ...chain], paths);
    attributes.push(...included.attributes);
    groups.push(...included.groups);
  }
  return { ...group, attributes, groups };
}

function unitOf(file: string, name: string, text: string, sizes: Readonly<Record<string, number>>): number {
  const [, amount, unit = ""] = /^([\d.]+)\s*([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
  const size = Number(amount) * sizes[unit];
  if (size > 0) return size;
  throw new InputError(`${file} has a ${name} that is not in ${Object.keys(sizes).join(" or ")}; correct it.`);
}

export async function readLibertyFile(path: string): Promise<LibertyFile[]> {
  const [file, text, paths] = [sourceName(path), await readKitFile(path), [path]];
  const top = /\b(library|include_file)\s*[(:]/.test(text) ? parseLiberty(text, file) : undefined;
  const libraries = groupsOf(top && (await withIncludes(top, [path], paths)), "library");
  if (libraries.length === 0)
    throw new InputError(`${file} has no library group; give a Liberty file, which usually ends in .lib.`);
  return libraries.map((library) => {
    const load = itemsOf(library, "capacitive_load_unit").join("") || "1pf";
    return {
      file,
      paths,
      library,
      unitNs: unitOf(file, "time_unit", textOf(library, "time_unit") ?? "1ns", { ns: 1, ps: 1e-3 }),
      unitPf: unitOf(file, "capacitive_load_unit", load, { pf: 1, ff: 1e-3 }),
      unitVolts: unitOf(file, "voltage_unit", textOf(library, "voltage_unit") ?? "1V", { v: 1, mv: 1e-3 }),
    };
  });
}
