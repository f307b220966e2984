export { composeDown, composeUp, type ProjectOptions } from "./compose/project.ts";
export {
  type BatchOptions,
  type BatchResult,
  type OrderResult,
  type Played,
  slowerKernel,
  type TapEvents,
} from "./coordinator/batch.ts";
export * from "./coordinator/capacity.ts";
export type { Reference } from "./coordinator/checks.ts";
export * from "./coordinator/cluster.ts";
export * from "./coordinator/cluster-options.ts";
export { Edges } from "./coordinator/edges.ts";
export { place } from "./coordinator/placement.ts";
export * from "./coordinator/shape.ts";
export type { ClusterStatistics } from "./coordinator/statistics.ts";
export {
  type BitFlip,
  type HostCounters,
  KERNEL_CHOICES,
  type LinkEvent,
  type StageEvent,
  type State,
  type Tap,
} from "./data-messages.ts";
export type * from "./errands.ts";
export { hopPercentileUs } from "./hop-latency.ts";
export { Host } from "./host/host.ts";
export { serveAsHost } from "./host/service.ts";
export { type BrokerCounters, EmbeddedBroker } from "./launch/broker.ts";
export { bundledFile } from "./launch/bundled-file.ts";
export { childEnvironment } from "./launch/child.ts";
export { serveErrands } from "./launch/clerk-threads.ts";
export { hostFlags, memoryLauncher } from "./launch/launcher.ts";
export { findNatsServer, NoBroker } from "./launch/nats-server.ts";
export { processorsHere, totalCores } from "./launch/processors.ts";
export { prepareKernel } from "./native/prepare.ts";
export * from "./open.ts";
export * from "./own-block/block-rtl.ts";
export { type OwnChoice, ownBlocksOf } from "./own-block/choice.ts";
export { romSetOf } from "./packed-roms.ts";
export { PROTOCOL_VERSION, subjects } from "./protocol.ts";
export * from "./step-plan.ts";
export { isHost, type Listen, parseListen } from "./worker/endpoint.ts";
export { type ReadyWorker, serveAsWorker, type WorkerService } from "./worker/worker.ts";
