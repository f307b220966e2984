import type { LoadedMachine } from "@systole/model";
import { bitLength } from "@systole/rns";
import type { ExportFolder } from "./folder.ts";
import { hexWord } from "./readmem.ts";

export interface RomFile {
  readonly component: number;
  readonly table: string;
  readonly path: string;
  readonly words: number;
  readonly wordBits: number;
  readonly text: string;
}

/** Every table that the hosts load, one word a line. `wordBitsOf` overrides the channel width. */
export function* romFiles(
  { machine, roms }: LoadedMachine,
  wordBitsOf: Readonly<Record<string, number>> = {},
): Generator<RomFile> {
  for (const { id, name } of machine.netlist().components) {
    for (const [table, words] of Object.entries(roms()[id])) {
      const widest = bitLength(words.reduce((all, word) => all | word, 0n));
      const wordBits = Math.max(wordBitsOf[table] ?? machine.description.width, widest);
      const text = Array.from(words, (word) => `${hexWord(word, wordBits)}\n`).join("");
      yield { component: id, table, path: `rom/${name}.${table}.hex`, words: words.length, wordBits, text };
    }
  }
}

/** `export rom`. Returns its part of the manifest. */
export function writeRom(folder: ExportFolder, loaded: LoadedMachine): object {
  const { blocks, components } = loaded.machine.netlist();
  const tables = components.map((): object[] => []);
  for (const { component, table, path, words, wordBits, text } of romFiles(loaded)) {
    folder.write(path, text);
    tables[component].push({ component: components[component].name, table, file: path, words, wordBits });
  }
  return {
    blocks: blocks.map(({ name, array, row, column, components: ids }) => ({
      ...{ name, array, row, column },
      tables: ids.flatMap((id) => tables[id]),
    })),
  };
}
