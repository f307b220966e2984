import type { SearchSpace, SearchTerms } from "@systole/model";
import { PIPELINES, SEED_WIDTHS, upTo, WIDTHS } from "../searched.ts";

/**
 * The arrays that a search tries. None may win by a part that goes unpriced: ideal feedback is exempt
 * from the cost of links, and a device's resources leave out a bus or a mesh.
 */
export function searchedArrays({ linksCost, onDevice, given }: SearchTerms): SearchSpace {
  const networks = onDevice && !linksCost ? [] : ["bus", "mesh"];
  return {
    values: {
      width: WIDTHS,
      blockChannels: upTo(1, 16),
      pipeline: PIPELINES,
      shareGamma: [true, false],
      topology: ["chain", "tree", "row"],
      feedback: [...(linksCost ? [] : ["ideal"]), ...networks],
      // The other routing takes k times the links.
      meshRouting: ["yx"],
    },
    seeds: SEED_WIDTHS.flatMap((width) => [2, 8].map((blockChannels) => ({ width, blockChannels, pipeline: 6 }))),
    dimensions: ["width", "blockChannels", "topology"],
    tidy(shape, isOneBlock) {
      // Its results go nowhere, and a mesh without hops would even spare it the wire to itself.
      if (isOneBlock) return { ...shape, feedback: undefined, meshRouting: undefined };
      // This schedule has two arrays. Neither a mesh nor a row prices the way from one to the other.
      const isUnpriced = (option: string): boolean =>
        shape.schedule === "right-to-left" && !(given.has("schedule") && given.has(option));
      if (shape.topology !== "row") {
        if (shape.feedback !== "mesh") return { ...shape, meshRouting: undefined };
        return isUnpriced("feedback") ? undefined : shape;
      }
      if (linksCost && isUnpriced("topology")) return undefined;
      return { ...shape, feedback: undefined, meshRouting: undefined, shareGamma: undefined };
    },
  };
}
