import { processorsHere } from "@systole/cluster";
import {
  bitsPerSecond,
  durationPs,
  optional,
  quantity,
  type Reader,
  readOptions,
  refuse,
  splitUnit,
  whole,
  withDefault,
} from "@systole/options";
import { rangeValues } from "../lists/range.ts";

const MOST_POINTS = 64;
const [LEAST_CORES, MOST_CORES] = [0.01, 1024];
const MOST_LATENCY = "1s";

const counts: Reader<readonly number[]> = (value, name) => {
  const items = [value].flat().flatMap((given) => (typeof given === "string" ? given.split(",") : [given]));
  const list = items.flatMap((item) => (typeof item === "string" && rangeValues(item, name, MOST_POINTS)) || [item]);
  if (list.length === 0 || list.length > MOST_POINTS) refuse(name, value, `give 1 to ${MOST_POINTS} numbers`);
  return list.map((item) => whole(1, 100_000)(item, name));
};

const coreCount: Reader<number> = (value, name) => {
  const [amount, unit] = splitUnit(value);
  return Number.isInteger(amount) || unit !== "" || !(amount >= LEAST_CORES && amount <= MOST_CORES)
    ? whole(1, MOST_CORES)(value, name)
    : amount;
};

/** The computers that a forecast is for. */
export const SITE_OPTIONS = {
  machines: withDefault<readonly number[], number | string | readonly number[]>(counts, [1, 2, 4, 8], {
    group: "Cluster",
    value: "list",
    help: "numbers of computers like this one",
  }),
  cores: optional(coreCount, {
    group: "Cluster",
    value: "n",
    help: "cores of each, or a share of one such as 0.5 (default: as many as here)",
  }),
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
    cores = processorsHere().cores,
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
