import { constants, copyFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { messageOf } from "@systole/fabric";
import { OutputFile, readText, sourceName } from "@systole/formats/files";
import { count, plural } from "@systole/options/text";
import { InputError } from "@systole/rns";
import {
  finishedRows,
  type Grid,
  parseSweepCsv,
  type SavedRow,
  type SavedSweep,
  type SweepLines,
  type SweepRow,
  sweepLines,
} from "@systole/study/sweep";

/** The file's sweep; null for other content, and undefined if there is nothing to lose. */
async function readSaved(path: string): Promise<SavedSweep | null | undefined> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile() || found.size === 0) return undefined;
  return parseSweepCsv(await readText(path, "a sweep's CSV"), sourceName(path)) ?? null;
}

/** Never over an earlier backup. */
async function backUp(path: string): Promise<string> {
  for (let number = 1; ; number++) {
    const copy = `${path}.bak${number > 1 ? number : ""}`;
    try {
      await copyFile(path, copy, constants.COPYFILE_EXCL);
      return copy;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EEXIST") continue;
      throw new InputError(
        `Cannot keep the unfinished sweep in ${sourceName(path)} (${messageOf(error).split(",")[0]}); move it, or add --resume.`,
      );
    }
  }
}

/** At no moment does the path hold less than the old text or the new. */
async function replaceWhole(path: string, text: string): Promise<void> {
  const target = await realpath(path);
  const draft = `${target}.${process.pid}.tmp`;
  try {
    await writeFile(draft, text, { flush: true, mode: (await stat(target)).mode });
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw new InputError(`Cannot write ${sourceName(path)} (${messageOf(error).split(",")[0]}); check its folder.`);
  }
}

/** The --csv of a sweep, which never loses a finished row. */
export class SweepFile {
  /** The rows from before, by their point's place. */
  readonly kept: ReadonlyMap<number, SavedRow>;
  private readonly path: string;
  private readonly file: OutputFile;
  private readonly csv: SweepLines;
  /** In the file's order. */
  private readonly lines: Map<number, string>;

  private constructor(
    path: string,
    file: OutputFile,
    csv: SweepLines,
    kept: ReadonlyMap<number, SavedRow>,
    lines: Map<number, string>,
  ) {
    this.path = path;
    this.file = file;
    this.csv = csv;
    this.kept = kept;
    this.lines = lines;
  }

  static async open(path: string, grid: Grid, resume: boolean, notify: (message: string) => void): Promise<SweepFile> {
    const [name, csv] = [sourceName(path), sweepLines(grid)];
    const saved = await readSaved(path).catch((error) => {
      if (resume || !(error instanceof InputError)) throw error;
      // What cannot be read may still be someone's rows.
      return { delimiter: ",", rows: [], points: undefined };
    });
    if (resume && saved === null)
      throw new InputError(`Cannot resume ${name}: it is not a sweep's CSV. Give --csv another file.`);
    if (!resume && saved && saved.rows.length < (saved.points ?? Number.POSITIVE_INFINITY)) {
      const held = saved.points
        ? `held ${count(saved.rows.length)} of the ${count(saved.points)} points of a sweep`
        : "may hold an unfinished sweep";
      notify(`${name} ${held}, so it is kept as ${sourceName(await backUp(path))}. --resume continues a sweep.`);
    }
    const kept = resume && saved ? finishedRows(saved, grid.points, name) : new Map<number, SavedRow>();
    const lines = new Map([...kept].map(([index, row]) => [index, csv.savedLine(index, row)]));
    if (resume) notify(`${name} has ${count(kept.size)} of the ${plural(grid.points.length, "point")} already.`);
    if (kept.size > 0) await replaceWhole(path, csv.header + [...lines.values()].join(""));
    return new SweepFile(path, await OutputFile.open(path, "--csv", kept.size > 0), csv, kept, lines);
  }

  async add(row: SweepRow): Promise<void> {
    const line = this.csv.line(row);
    await this.file.write((this.lines.size === 0 ? this.csv.header : "") + line);
    await this.file.flush();
    this.lines.set(row.index, line);
  }

  /** Every row so far, in the order of the points. */
  get text(): string {
    const sorted = [...this.lines].sort(([a], [b]) => a - b);
    return this.csv.header + sorted.map(([, line]) => line).join("");
  }

  async close(): Promise<void> {
    await this.file.close();
    const order = [...this.lines.keys()];
    if (order.some((index, i) => index < order[i - 1])) await replaceWhole(this.path, this.text);
  }
}
