import type { SearchSpace } from "@systole/model";
import { PIPELINES, SEED_WIDTHS, WIDTHS } from "../searched.ts";

/** The Montgomery machines that a search tries. */
export function searchedRowers(): SearchSpace {
  return {
    values: { width: WIDTHS, pipeline: PIPELINES },
    seeds: SEED_WIDTHS.flatMap((width) => [4, 8].map((pipeline) => ({ width, pipeline }))),
    dimensions: ["width"],
    tidy: (shape) => shape,
  };
}
