// Systole's own transport, so that its cheaper messaging cannot pass for cheap arithmetic.
import { connectNats } from "@systole/fabric";
import { relay } from "./relay.ts";

relay(async ({ servers, token }) => {
  const transport = await connectNats({ servers, token }, "bench");
  return {
    publisher(subject) {
      const outbox = transport.outbox(subject);
      return (data) => {
        const { bytes, at } = outbox(data.length);
        bytes.set(data, at);
      };
    },
    subscribe: (subject, handler) => transport.subscribe(subject, handler),
  };
});
