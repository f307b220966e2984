import { availableParallelism } from "node:os";
import {
  bitsPerSecond,
  durationPs,
  optional,
  quantity,
  type Reader,
  readOptions,
  refuse,
  whole,
  withDefault,
} from "@systole/options";
import { rangeValues } from "../lists/range.ts";

const MOST_POINTS = 64;
const MOST_LATENCY = "1s";

const counts: Reader<readonly number[]> = (value, name) => {
  const items = [value].flat().flatMap((given) => (typeof given === "string" ? given.split(",") : [given]));
  const list = items.flatMap((item) => (typeof item === "string" && rangeValues(item, name, MOST_POINTS)) || [item]);
  if (list.length === 0 || list.length > MOST_POINTS) refuse(name, value, `give 1 to ${MOST_POINTS} numbers`);
  return list.map((item) => whole(1, 100_000)(item, name));
};

/** The computers that a forecast is for. */
export const SITE_OPTIONS = {
  machines: withDefault<readonly number[], number | string | readonly number[]>(counts, [1, 2, 4, 8], {
    group: "Cluster",
    value: "list",
    help: "numbers of computers like this one",
  }),
  cores: optional(whole(1, 1024), { group: "Cluster", value: "n", help: "cores of each (default: as many as here)" }),
  networkLatency: withDefault(
    quantity((value, name) => durationPs(value, name, MOST_LATENCY)),
    "100us",
    {
      group: "Cluster",
      value: "time",
      help: "one way between two of them",
    },
  ),
  networkBandwidth: withDefault(quantity(bitsPerSecond), "10Gb/s", {
    group: "Cluster",
    value: "rate",
    help: "of each one's port, in each direction",
  }),
};

export interface Sites {
  readonly machines: readonly number[];
  readonly cores: number;
  readonly latencyUs: number;
  readonly bitsPerSecond: number;
}

export function readSites(raw: Readonly<Record<string, unknown>>, nameOf: (name: string) => string): Sites {
  const {
    machines,
    cores = availableParallelism(),
    networkLatency,
    networkBandwidth,
  } = readOptions(SITE_OPTIONS, raw, nameOf);
  return {
    machines,
    cores,
    latencyUs: durationPs(networkLatency, nameOf("networkLatency"), MOST_LATENCY) / 1e6,
    bitsPerSecond: bitsPerSecond(networkBandwidth, nameOf("networkBandwidth")),
  };
}
