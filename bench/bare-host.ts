// A host with no Systole in it: a NATS client that sends a block's frame when its inputs have come.
import { createInterface } from "node:readline";
import { connect } from "@nats-io/transport-node";

export interface BareBlock {
  /** Subjects. The top row has no Z in, and a row's operands come from the step before. */
  readonly zIn: string | undefined;
  readonly operands: string;
  readonly output: string;
  readonly bytes: number;
}

export interface BareOrders {
  readonly servers: string[];
  readonly token: string | undefined;
  readonly blocks: readonly BareBlock[];
  readonly batches: number;
  readonly steps: number;
}

async function start({ servers, token, blocks, batches, steps }: BareOrders): Promise<void> {
  const connection = await connect({ servers, token, timeout: 60_000 });
  const inputs = new Map<string, { readonly arrived: number[]; readonly readers: ((batch: number) => void)[] }>();
  const listen = (subject: string, reader: (batch: number) => void): number[] => {
    const input = inputs.get(subject) ?? { arrived: new Array<number>(batches).fill(0), readers: [] };
    inputs.set(subject, input);
    input.readers.push(reader);
    return input.arrived;
  };
  // The first byte names the batch. Frames of one size share a buffer: nothing is copied or computed.
  const framesBySize = new Map(
    blocks.map(({ bytes }) => [
      bytes,
      Array.from({ length: batches }, (_, batch) => new Uint8Array(bytes).fill(batch)),
    ]),
  );
  let left = blocks.length * batches * steps;
  const starts = blocks.map((block) => {
    const frames = framesBySize.get(block.bytes) ?? [];
    const sent = frames.map(() => 0);
    const tryFire = (batch: number): void => {
      const step = sent[batch];
      if (step === steps || operands[batch] < step || (zIn !== undefined && zIn[batch] <= step)) return;
      sent[batch]++;
      connection.publish(block.output, frames[batch]);
      if (--left === 0) connection.publish("bench.finished");
    };
    const operands = listen(block.operands, tryFire);
    const zIn = block.zIn === undefined ? undefined : listen(block.zIn, tryFire);
    return tryFire;
  });
  for (const [subject, { arrived, readers }] of inputs) {
    connection.subscribe(subject, {
      callback: (_error, message) => {
        const batch = message.data[0];
        arrived[batch]++;
        for (const reader of readers) reader(batch);
      },
    });
  }
  connection.subscribe("bench.go", {
    callback: () => {
      for (let batch = 0; batch < batches; batch++) for (const tryFire of starts) tryFire(batch);
    },
  });
  connection.publish("bench.ready");
}

createInterface({ input: process.stdin })
  .on("line", (line) => void start(JSON.parse(line) as BareOrders))
  .on("close", () => process.exit(0));
