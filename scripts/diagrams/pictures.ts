import { explore } from "@systole/api";
import { planMachine } from "@systole/machines";
import { readSettings } from "@systole/runner";
import { answerChart } from "./answer.ts";
import { type Look, netlistDiagram, type Panel } from "./netlist.ts";

const TUTORIAL = { bits: 5, width: 8, blockChannels: 2 };
const SMALL: Look = { width: 34, height: 26, caption: ({ name }) => [name] };

function panel(title: string, raw: Readonly<Record<string, unknown>>, groups: readonly string[]): Panel {
  return { title, netlist: planMachine(readSettings({ bits: 192, ...raw })).netlist(), groups };
}

function tutorialArray(): string {
  const { moduli } = planMachine(readSettings(TUTORIAL)).description;
  const group = (i: number): string =>
    moduli
      .slice(2 * i, 2 * i + 2)
      .map(BigInt)
      .join(", ");
  return netlistDiagram(
    "Blue: Z and α go down a column. Orange: results return to the rows.",
    [panel("A 2 × 2 array", TUTORIAL, ["column", "feedback"])],
    {
      width: 170,
      height: 58,
      caption: ({ name, row, column }) => [name, `γ of ${group(row)}`, `sums mod ${group(column)}`],
    },
  );
}

/** The array that `docker compose up` runs. */
function nineBlocks(): string {
  const group = (i: number): string => `${4 * i}–${4 * i + 3}`;
  return netlistDiagram(
    "Blue: Z and α pass down a column. Orange: results return to the rows.",
    [panel("The 128-bit array: nine blocks of four channels", { bits: 128 }, ["column", "feedback"])],
    {
      width: 170,
      height: 58,
      caption: ({ name, row, column }) => [name, `takes channels ${group(row)}`, `adds to Z ${group(column)} and α`],
    },
  );
}

function topologies(): string {
  return netlistDiagram(
    "Blue: partial sums go down a column. Green: the row's elements take turns to broadcast their γ.",
    ["chain", "tree", "row"].map((topology) => panel(`--topology ${topology}`, { topology }, ["column", "γ exchange"])),
    SMALL,
  );
}

function feedbacks(): string {
  const kinds = [
    panel("--feedback bus", { feedback: "bus" }, ["feedback"]),
    ...["xy", "yx"].map((meshRouting) =>
      panel(`--feedback mesh, ${meshRouting}`, { feedback: "mesh", meshRouting }, ["feedback"]),
    ),
  ];
  return netlistDiagram(
    "The result of column s must reach every block of row s. Only the wires in use are drawn.",
    kinds,
    SMALL,
  );
}

/** The files of docs/images that a script draws, by name. */
export const PICTURES: Readonly<Record<string, () => string | Promise<string>>> = {
  "array.svg": tutorialArray,
  "nine-blocks.svg": nineBlocks,
  "topologies.svg": topologies,
  "feedback.svg": feedbacks,
  "answer.svg": async () => answerChart(await explore({ bits: 2048, maxArea: "400mm2" })),
};
