// Systole's own transport, so that its cheaper publishing cannot pass for cheap arithmetic.
import { connectNats } from "@systole/fabric";
import { relay } from "./relay.ts";

relay(async ({ servers, token }) => {
  const transport = await connectNats({ servers, token }, "bench");
  return {
    publish(subject, data) {
      const { bytes, at } = transport.reserve(subject, data.length);
      bytes.set(data, at);
    },
    subscribe: (subject, handler) => transport.subscribe(subject, handler),
  };
});
