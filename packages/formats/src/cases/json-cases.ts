import { parseInteger, parseJsonInteger } from "@systole/options";
import type { Item } from "@systole/workloads";
import { LosslessNumber } from "lossless-json";
import { VectorSets } from "./acvp-cases.ts";
import type { Renames } from "./columns.ts";
import { precompileItems } from "./ethereum-cases.ts";
import { CaseLayout, fieldNamed } from "./fields.ts";
import { ObjectSplitter, type ObjectText, parseObject, position } from "./json-objects.ts";
import { isMapping, member, scalarText } from "./json-record.ts";
import type { NamedText, Neighbour } from "./neighbour.ts";
import { notRun } from "./published.ts";
import type { Remarks } from "./remarks.ts";
import type { Row } from "./row-record.ts";
import { RowReader } from "./rows.ts";

/** Files that users may well try, each with keys that give it away. */
const OTHER_FORMATS: readonly (readonly [keys: readonly string[], format: string, remedy?: string])[] = [
  [["testGroups", "numberOfTests"], "a Wycheproof test file"],
  [["kty"], "a JSON Web Key", "give it to rsa --key, stress --key or ecmul --key"],
  [["keys"], "a JSON Web Key set", "give it to stress --key or rsa --key"],
  [["format", "workload"], "the record of a run", "give it to report, or to --config"],
  [["vectors"], "a file of points", "systole --help names the command for those"],
];

async function* objectsOf({ name, chunks }: NamedText): AsyncGenerator<ObjectText> {
  const splitter = new ObjectSplitter(name);
  for await (const chunk of chunks) yield* splitter.split(chunk);
  splitter.finish();
}

/** JSON Lines or a JSON array: either is a run of objects, and only one of them is held at a time. */
export async function* readJsonCases(
  chunks: AsyncIterable<string>,
  name: string,
  remarks: Remarks,
  { neighbour, renames }: { readonly neighbour?: Neighbour | undefined; readonly renames?: Renames | undefined },
): AsyncGenerator<Item> {
  const rows = new RowReader(name, "key", remarks);
  const sets = new VectorSets();
  for await (const text of objectsOf({ name, chunks })) {
    const object = parseObject(text, name);
    const where = `${name}, ${position(text, 0)}`;
    const has = (key: string): boolean => member(object, key) !== undefined;
    if (!Object.keys(object).some((key) => fieldNamed(key, renames) === "op")) {
      const other = OTHER_FORMATS.find(([keys]) => keys.every(has));
      if (other) throw notRun(name, other[1], other[2]);
      if (sets.add(object, name)) continue;
      if (has("Input")) {
        yield* precompileItems(object, where);
        continue;
      }
    }
    for (const item of rows.read(toRow(object, text, name, where, renames))) yield item;
  }
  if (sets.empty) return;
  // NIST publishes a prompt and its answers as two files.
  const beside = (await neighbour?.("prompt", "expectedResults")) ?? (await neighbour?.("expectedResults", "prompt"));
  if (beside) {
    remarks.inform(`${name} is read together with ${beside.name}.`);
    for await (const text of objectsOf(beside)) sets.add(parseObject(text, beside.name), beside.name);
  }
  yield* sets.items();
}

/** {"x": …, "y": …} is a point, as [x, y] is. Any other value stays as it is. */
function listed(value: unknown): unknown {
  if (!isMapping(value)) return value;
  const coordinates = ["x", "u", "y", "z"].map((key) => member(value, key)).filter((part) => part !== undefined);
  return coordinates.length > 0 ? coordinates : value;
}

function toRow(object: object, source: ObjectText, name: string, where: string, renames: Renames | undefined): Row {
  const [keys, values]: [string[], unknown[]] = [Object.keys(object), Object.values(object).map(listed)];
  return {
    layout: new CaseLayout(keys, where, renames),
    where,
    cell(index) {
      const value = values[index];
      if (value === undefined || value === null) return undefined;
      if (!Array.isArray(value)) return scalarText(value) ?? null;
      const texts = value.map(scalarText);
      return texts.every((text) => text !== undefined) ? texts : null;
    },
    integer: (index, text, what) =>
      (values[index] instanceof LosslessNumber ? parseJsonInteger : parseInteger)(text, what),
    place: (index) => `${name}, ${position(source, Math.max(0, source.text.indexOf(`"${keys[index]}":`)))}`,
  };
}
