import type { SearchSpace } from "@systole/model";
import { PIPELINES, SEED_WIDTHS, upTo, WIDTHS } from "../searched.ts";

/** The arrays that a search tries. Where links cost something, wires that are exempt from that cannot be built. */
export function searchedArrays(linksCost: boolean): SearchSpace {
  return {
    values: {
      width: WIDTHS,
      blockChannels: upTo(1, 16),
      pipeline: PIPELINES,
      shareGamma: [true, false],
      topology: ["chain", "tree", "row"],
      feedback: [...(linksCost ? [] : ["ideal"]), "bus", "mesh"],
      // The other routing takes k times the links.
      meshRouting: ["yx"],
    },
    seeds: SEED_WIDTHS.flatMap((width) => [2, 8].map((blockChannels) => ({ width, blockChannels, pipeline: 6 }))),
    dimensions: ["width", "blockChannels", "topology"],
    tidy(shape) {
      if (shape.topology !== "row") return shape.feedback === "mesh" ? shape : { ...shape, meshRouting: undefined };
      // Two rows swap their results on ideal wires.
      if (linksCost && shape.schedule === "right-to-left") return undefined;
      return { ...shape, feedback: undefined, meshRouting: undefined, shareGamma: undefined };
    },
  };
}
