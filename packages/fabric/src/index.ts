export * from "./errors.ts";
export * from "./frame.ts";
export * from "./memory.ts";
export * from "./memory-port.ts";
export * from "./messenger.ts";
export * from "./nats.ts";
export * from "./nats-address.ts";
export { checkSecurityFiles } from "./nats-security.ts";
export * from "./transport.ts";
