import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createHeader,
  createRoom,
  decodeHeader,
  describeAddress,
  encodeFrame,
  frameHeaderBytes,
  MemoryBroker,
  Messenger,
  parseNatsUrls,
} from "../src/index.ts";
import { NatsReader } from "../src/nats-reader.ts";

test("a server's stream gives the same messages wherever reads cut it", () => {
  const message = fc.tuple(
    fc.integer({ min: 1, max: 120 }),
    fc.constantFrom("", " reply.to"),
    fc.string({ unit: fc.constantFrom("\r\n", "MSG a 1 2", " ", "x") }),
  );
  const other = fc.constantFrom(
    "PING\r\n",
    "-ERR 'no 7'\r\n",
    'INFO {"a":1}\r\n',
    "HMSG s 1 12 14\r\nNATS/1.0\r\n\r\nhi\r\n",
  );
  const cuts = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(fc.oneof(message, other)), cuts, (operations, sizes) => {
      const text = (op) => (Array.isArray(op) ? `MSG a.9 ${op[0]}${op[1]} ${op[2].length}\r\n${op[2]}\r\n` : op);
      const stream = Buffer.from(operations.map(text).join(""));
      const seen = [];
      const handlers = new Map(
        Array.from({ length: 121 }, (_, sid) => [sid, (data) => seen.push([sid, Buffer.from(data).toString()])]),
      );
      const reader = new NatsReader(handlers, (bytes) => seen.push(Buffer.from(bytes).toString()));
      // One buffer, with earlier reads left in it.
      const buffer = Buffer.alloc(100, "\n");
      for (let at = 0, i = 0; at < stream.length; i++) {
        const length = stream.copy(buffer, 0, at, at + sizes[i % sizes.length]);
        reader.read(buffer, length);
        at += length;
      }
      expect(seen).toEqual(operations.map((op) => (Array.isArray(op) ? [op[0], op[2]] : op)));
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe("frames", () => {
  const encode = (header, planes) => {
    const room = { ...createRoom(3 + frameHeaderBytes(header.stamps) + planes.length), at: 3 };
    encodeFrame(room, header, planes);
    return room.bytes.subarray(3);
  };
  const u32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const headers = fc
    .record({
      epoch: u32,
      batch: u32,
      link: u32,
      step: u32,
      sentMs: fc.double({ noNaN: true }),
      stampsPs: fc.array(fc.maxSafeNat(), { minLength: 1, maxLength: 5 }),
    })
    .map((header) => ({ ...header, stamps: header.stampsPs.length }));

  test("come back as they were sent", () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(headers, fc.uint8Array({ maxLength: 300 })), { maxLength: 20 }), (frames) => {
        const encoded = frames.map(([header, planes]) => encode(header, planes));
        for (const [i, [header, planes]] of frames.entries()) {
          const decoded = createHeader();
          expect(decodeHeader(encoded[i], decoded)).toBe(true);
          expect([decoded, encoded[i].subarray(frameHeaderBytes(header.stamps))]).toEqual([header, planes]);
        }
      }),
      { seed: 3, numRuns: 10 },
    );
  });

  test("are refused with any bit of the header flipped, or with the header cut short", () => {
    const frame = encode(
      { epoch: 1, batch: 2, link: 3, step: 4, stamps: 2, sentMs: 5, stampsPs: [6, 7] },
      new Uint8Array(32),
    );
    for (let bit = 0; bit < 8 * frameHeaderBytes(2); bit++) {
      const damaged = frame.slice();
      damaged[bit >> 3] ^= 1 << (bit & 7);
      expect(decodeHeader(damaged, createHeader())).toBe(false);
      expect(decodeHeader(frame.slice(0, bit >> 3), createHeader())).toBe(false);
    }
  });
});

describe("control messages", () => {
  const message = { rom: BigUint64Array.of(1n, 2n ** 64n - 1n), clock: Float64Array.of(0.5), text: "x".repeat(1000) };
  async function exchange(meddle) {
    const broker = new MemoryBroker(128);
    broker.meddle = meddle;
    const received = [];
    new Messenger(broker.connect()).listen("s", (each) => received.push(each));
    const sender = new Messenger(broker.connect());
    sender.send("s", message);
    sender.send("s", "next");
    await nextTurn();
    return received;
  }
  const atChunk = (index, change) => {
    let seen = 0;
    return (_subject, data) => (seen++ === index ? change(data) : [data]);
  };

  test("larger than max_payload arrive whole, also when a chunk is repeated", async () => {
    expect(await exchange(undefined)).toEqual([message, "next"]);
    expect(await exchange(atChunk(2, (data) => [data, data]))).toEqual([message, "next"]);
  });

  test("are dropped whole when a chunk is lost or damaged", async () => {
    expect(await exchange(atChunk(2, () => []))).toEqual(["next"]);
    expect(await exchange(atChunk(2, (data) => [data.map((byte, i) => (i === 40 ? byte ^ 1 : byte))]))).toEqual([
      "next",
    ]);
  });
});

describe("broker URLs", () => {
  test("give up their credentials, which descriptions leave out", () => {
    const address = parseNatsUrls("nats://ada:p%40ss@one:4223, tls://two,three");
    expect(address).toMatchObject({ user: "ada", password: "p@ss" });
    expect(describeAddress(address)).toBe("nats://one:4223,tls://two:4222,nats://three:4222");
    expect(parseNatsUrls("nats://secret@one", { SYSTOLE_NATS_TOKEN: "other" }).token).toBe("secret");
    expect(parseNatsUrls("one", { SYSTOLE_NATS_TOKEN: "other" }).token).toBe("other");
    expect(parseNatsUrls("one", { SYSTOLE_NATS_PASSWORD: "two words \r\n" }).password).toBe("two words ");
  });

  test.each([
    ["ws://one:8080", /does not use WebSockets/],
    ["https://ada:secret@one", /start it with one of those/],
    ["nats://one:99999", /a port of 1 to 65535/],
  ])("say what is wrong with %s", (url, remedy) => {
    expect(() => parseNatsUrls(url)).toThrow(remedy);
  });

  test.each(["", "http://secret@one", "nats://ada:secret/x@one", "nats://secret@one:99999"])(
    "refuse %j without repeating it",
    (url) => {
      expect(() => parseNatsUrls(url)).toThrow(/^URL 1 of --nats(?!.*secret)/);
    },
  );
});
