/** A routing layer, with those of its figures that the file gives. Lengths are in micrometres. */
export interface Layer {
  readonly name: string;
  readonly width: number | undefined;
  readonly thickness: number | undefined;
  readonly ohmsPerSquare: number | undefined;
  readonly pfPerSquareUm: number | undefined;
  /** Of one edge. */
  readonly edgePfPerUm: number | undefined;
}

function layerOf(name: string, body: string): Layer[] {
  // A table of current densities has WIDTH statements of its own. A spacing table's are inside its one statement.
  const statements = body
    .toUpperCase()
    .replace(/CURRENTDENSITY \w+ (FREQUENCY|WIDTH|CUTAREA) .*?TABLEENTRIES/g, "")
    .split(";")
    .map((statement) => statement.trim());
  const figure = (key: string): number | undefined => {
    const value = Number(statements.find((statement) => statement.startsWith(`${key} `))?.slice(key.length));
    return value > 0 && Number.isFinite(value) ? value : undefined;
  };
  if (!statements.includes("TYPE ROUTING")) return [];
  return [
    {
      name,
      width: figure("WIDTH"),
      thickness: figure("THICKNESS"),
      ohmsPerSquare: figure("RESISTANCE RPERSQ"),
      pfPerSquareUm: figure("CAPACITANCE CPERSQDIST"),
      edgePfPerUm: figure("EDGECAPACITANCE"),
    },
  ];
}

/** The routing layers of a LEF file, lowest first. A file that holds only cells has none. */
export function routingLayers(lef: string): Layer[] {
  const words = lef
    .replace(/"[^"]*"|#.*/g, " ")
    .replaceAll(";", " ; ")
    .split(/\s+/);
  const layers: Layer[] = [];
  let start: number | undefined;
  for (const [i, word] of words.entries()) {
    const keyword = word.toUpperCase();
    if (keyword === "LAYER") start = i + 1;
    if (keyword !== "END" || start === undefined) continue;
    if (words[i + 1] === words[start]) layers.push(...layerOf(words[start], words.slice(start + 1, i).join(" ")));
    start = undefined;
  }
  return layers;
}
