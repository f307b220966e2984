import { batchesInFlight, type Settings } from "@systole/runner";
import type { Prediction, Predictor } from "./predict.ts";
import type { Arrangement, Site } from "./seats.ts";
import type { Specimen } from "./specimen.ts";

export interface ClusterAdvice extends Arrangement, Prediction {
  /** Those that it uses. More would be idle. */
  readonly machines: number;
}

const LANES = [16, 64, 256, 1024, 4096];
// More computers or memory must gain this much to be advised.
const WORTHWHILE = 1.05;

function better(a: ClusterAdvice, b: ClusterAdvice): ClusterAdvice {
  return b.multiplicationsPerSecond > WORTHWHILE * a.multiplicationsPerSecond ? b : a;
}

/**
 * The fastest way to play a long run. Splitting an array adds work and copying it adds none, so each
 * core gets a replica of its own. That leaves the lanes to choose, and how many computers are of use.
 */
export function advise(specimen: Specimen, predictor: Predictor, settings: Settings, site: Site): ClusterAdvice {
  const { caseLimit, inFlight } = specimen;
  const fitting = LANES.map((count) => Math.min(count, caseLimit)).map((count) => count - (count % inFlight) || count);
  const on = (machines: number): ClusterAdvice => {
    const transport = machines === 1 && !settings.attach ? "memory" : "hybrid";
    const shape = { hosts: machines * Math.ceil(site.cores), replicas: machines * Math.ceil(site.cores) };
    const batches = batchesInFlight({ ...settings, transport, batches: "auto" }, shape);
    const weigh = (lanes: number): ClusterAdvice => {
      const arrangement = { ...shape, transport, lanes, batches } as const;
      return { machines, ...arrangement, ...predictor.predict({ ...site, machines }, arrangement) };
    };
    return [...new Set(fitting)].map(weigh).reduce(better);
  };
  const all = on(site.machines);
  if (site.machines === 1 || better(on(1), all).machines === 1) return on(1);
  if (all.limit !== "coordinator" && all.limit !== "network bandwidth") return all;
  // The coordinator is full, so look for the fewest computers that fill it.
  let [few, enough] = [1, all];
  while (enough.machines - few > 1) {
    const tried = on((few + enough.machines) >> 1);
    if (better(tried, all) === tried) enough = tried;
    else few = tried.machines;
  }
  return { ...enough, limit: all.limit };
}
