import type { Shape } from "@systole/cluster";
import type { Settings } from "./settings/settings.ts";

export const NARROWEST_AUTO_LANES = 256;
// Where few links are messages, wider batches spread the cost of a step further, if there are cases to fill them.
const WIDEST_AUTO_LANES = { memory: 512, hybrid: 1024, nats: NARROWEST_AUTO_LANES };
// A second batch only helps while the first waits for the network.
const AUTO_BATCHES = { memory: 1, hybrid: 4, nats: 4 };
// Or while the next is being made, for a replica that is one host.
const LONE_HOST_BATCHES = 2;

/** In each replica. */
export function batchesInFlight({ batches, transport }: Settings, shape: Shape = { hosts: 1, replicas: 1 }): number {
  if (batches !== "auto") return batches;
  if (shape.replicas === 1 || transport === "nats") return AUTO_BATCHES[transport];
  return shape.hosts > shape.replicas ? AUTO_BATCHES.hybrid : LONE_HOST_BATCHES;
}

/**
 * `--lanes` chips, each with its operations in flight. Only a `limit` below one chipful leaves
 * positions empty. `cases` is how many there are to fill wider batches than usual, and `widest` bounds
 * what `auto` chooses. It leaves `--batches` aside, since a journal must find the same batches again under another.
 */
export function casesInBatch(
  { lanes, inFlight, transport }: Settings,
  limit: number,
  cases: number,
  widest = Number.POSITIVE_INFINITY,
): number {
  const filled = NARROWEST_AUTO_LANES * Math.max(1, Math.floor(cases / AUTO_BATCHES[transport] / NARROWEST_AUTO_LANES));
  const auto = Math.min(filled, WIDEST_AUTO_LANES[transport], widest);
  const wanted = lanes === "auto" ? Math.ceil(auto / inFlight) : lanes;
  return Math.min(limit, inFlight * Math.min(Math.max(1, Math.floor(limit / inFlight)), wanted));
}
