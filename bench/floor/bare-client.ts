// nats.js as it comes, with no Systole in the process.
import { connect } from "@nats-io/transport-node";
import { relay } from "./relay.ts";

relay(async ({ servers, token }) => {
  const connection = await connect({ servers, token, timeout: 60_000 });
  return {
    publisher: (subject) => (data) => connection.publish(subject, data),
    subscribe: (subject, handler) => connection.subscribe(subject, { callback: (_, message) => handler(message.data) }),
  };
});
