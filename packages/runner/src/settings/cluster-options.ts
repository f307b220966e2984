import { KERNEL_CHOICES, MAX_REPLICAS } from "@systole/cluster";
import { parseNatsUrls, TRANSPORTS } from "@systole/fabric";
import {
  type Cell,
  durationPs,
  fraction,
  oneOf,
  optional,
  quantity,
  type Reader,
  refuse,
  text,
  toggle,
  whole,
  withDefault,
} from "@systole/options";
import { InputError } from "@systole/rns";

const wallTime = (most: string): Reader<string> => quantity((value, name) => durationPs(value, name, most));
const timeout: Reader<string> = (value, name) =>
  durationPs(value, name, "3600s") >= 5e11 ? text(value, name) : refuse(name, value, "allow at least 500ms");
const urls: Reader<string> = (value) => {
  const list = Array.isArray(value) ? value.join(",") : String(value);
  parseNatsUrls(list);
  return list;
};
const monitorUrl: Reader<string> = (value, name) => {
  const url = URL.parse(text(value, name));
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password)
    return url.origin + url.pathname.replace(/\/+$/, "");
  throw new InputError(
    `${name} must be an http:// or https:// URL without credentials, such as http://127.0.0.1:8222.`,
  );
};
const flipSpec: Reader<string> = (value, name) =>
  /^[\w.-]+(:\d{1,9}){0,2}$/.test(text(value, name))
    ? text(value, name)
    : refuse(name, value, "use LINK[:STEP[:BIT]], such as z.r0c1:0:5");

const blockNames: Reader<string> = (value, name) => {
  const list = text([value].flat().join(), name).toLowerCase().replace(/\s/g, "");
  return /^\w+(,\w+)*$/.test(list) ? list : refuse(name, value, "use all, or names such as r1c0,r2c2");
};

export function wallMs(time: string | undefined): number | undefined {
  return time === undefined ? undefined : durationPs(time, "A time", "3600s") / 1e9;
}

const inMs = (heading: string): { heading: string; cell(time: string | undefined): Cell } => ({
  heading,
  cell: wallMs,
});

/** How a machine is played. None of these changes a value or a chip time, except the flipped bit. */
export const CLUSTER_OPTIONS = {
  hosts: withDefault(whole(1, 1e6, ["per-block", "auto"]), "auto", {
    group: "Cluster",
    value: "n",
    help: "host processes: a number, per-block or auto",
    field: { label: "Hosts", section: "Cluster", suggestions: ["auto", "per-block"] },
    column: { heading: "hosts_asked" },
  }),
  replicas: withDefault(whole(1, MAX_REPLICAS, ["auto"]), "auto", {
    group: "Cluster",
    value: "n",
    help: "groups of hosts that each play the whole machine on batches of their own, or auto",
    field: { label: "Replicas", section: "Cluster", suggestions: ["auto"] },
    column: { heading: "replicas_asked" },
  }),
  transport: oneOf(TRANSPORTS, {
    group: "Cluster",
    help: TRANSPORTS.join(", "),
    field: { label: "Transport", section: "Cluster" },
  }),
  lanes: withDefault(whole(1, 4096, ["auto"]), "auto", {
    group: "Cluster",
    value: "n",
    help: "operations that share a frame, or auto",
    field: { label: "Lanes" },
    column: { heading: "lanes_asked" },
  }),
  batches: withDefault(whole(1, 16, ["auto"]), "auto", {
    group: "Cluster",
    value: "n",
    help: "batches of lanes in flight in each replica, or auto",
    axis: { title: "batches", label: "batches in flight" },
  }),
  kernel: oneOf(KERNEL_CHOICES, {
    group: "Cluster",
    help: "auto, wasm or native; auto is native where a C compiler is found",
    column: { heading: "kernel_asked" },
  }),
  attach: toggle(false, { group: "Cluster", help: "use the hosts already on the broker, and start none" }),
  rtlBlocks: optional<string, string | readonly string[]>(blockNames, {
    group: "Cluster",
    value: "names",
    help: "the blocks that your Verilog plays, such as r1c0,r2c2 (default: all, with --block-rtl)",
    field: { label: "Blocks in Verilog", usual: "none" },
  }),

  nats: optional<string, string | readonly string[]>(urls, {
    group: "Broker",
    value: "url",
    help: "a broker, or a comma list for a NATS cluster (default: an embedded one)",
  }),
  natsCreds: optional(text, { group: "Broker", value: "file", help: "a NATS credentials file" }),
  natsNkey: optional(text, { group: "Broker", value: "file", help: "a file with a user's NKey seed" }),
  natsCa: optional(text, {
    group: "Broker",
    value: "file",
    help: "the certificate authority that signed the broker's certificate",
  }),
  natsCert: optional(text, { group: "Broker", value: "file", help: "a client certificate" }),
  natsKey: optional(text, { group: "Broker", value: "file", help: "the client certificate's key" }),
  natsMonitor: optional(monitorUrl, {
    group: "Broker",
    value: "url",
    help: "the broker's monitoring port, for its counters",
  }),

  checkpointSteps: optional(whole(0, 1e6), {
    group: "Recovery",
    value: "n",
    help: "steps between checkpoints, 0 for none (default: 256)",
  }),
  maxRecoveries: optional(whole(0, 1e9), {
    group: "Recovery",
    value: "n",
    help: "fail at the next fault after this many (default: no limit)",
  }),
  hostTimeout: optional(timeout, {
    group: "Recovery",
    value: "time",
    help: "silence after which a host is lost (default: 4s, more under load)",
    column: inMs("host_timeout_ms"),
  }),
  wait: optional(timeout, {
    group: "Recovery",
    value: "time",
    help: "patience for a lost broker, or for hosts to attach to (default: 8s)",
    column: inMs("wait_ms"),
  }),

  frameLoss: optional(fraction, {
    group: "Faults",
    value: "rate",
    help: "the share of frames to lose, such as 0.001",
    field: { label: "Frame loss", usual: "0" },
  }),
  linkDelay: optional(wallTime("10s"), {
    group: "Faults",
    value: "time",
    help: "wall time to hold each frame back, such as 2ms",
    column: inMs("link_delay_ms"),
  }),
  flipBit: optional(flipSpec, {
    group: "Faults",
    value: "link",
    help: "flip one bit of the first lane: LINK[:STEP[:BIT]]",
  }),
  faultSeed: optional<string, string | number>(text, {
    group: "Faults",
    value: "seed",
    help: "chooses the frames that are lost (default: 1)",
  }),
};
