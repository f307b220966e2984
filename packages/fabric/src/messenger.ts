import { crc32 } from "node:zlib";
import { Decoder, Encoder, ExtensionCodec } from "@msgpack/msgpack";
import type { Transport } from "./transport.ts";

// A control message is MessagePack, cut into chunks that fit max_payload. Each chunk starts
// with five little-endian u32: a CRC-32 of the rest, the sender, its message number, the
// chunk's index and the number of chunks.
const ENVELOPE_BYTES = 20;
const KEPT_BYTES = 1 << 20;

const extensionCodec = new ExtensionCodec();
for (const [type, Words] of [BigUint64Array, Float64Array].entries()) {
  extensionCodec.register({
    type,
    encode: (value) =>
      value instanceof Words ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : null,
    // The copy also aligns the words.
    decode: (bytes) => new Words(new Uint8Array(bytes).buffer),
  });
}

class Encoded {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

extensionCodec.register({
  type: 2,
  encode: (value) => (value instanceof Encoded ? value.bytes : null),
  decode: (bytes) => decoder.decode(bytes),
});
// A sign, and then the digits.
extensionCodec.register({
  type: 3,
  encode(value) {
    if (typeof value !== "bigint") return null;
    const digits = (value < 0n ? -value : value).toString(16);
    return Buffer.from(`${value < 0n ? "01" : "00"}${digits.length % 2 ? "0" : ""}${digits}`, "hex");
  },
  decode(bytes) {
    const size = BigInt(`0x${Buffer.from(bytes.buffer, bytes.byteOffset + 1, bytes.length - 1).toString("hex")}`);
    return bytes[0] ? -size : size;
  },
});

const decoder: Decoder = new Decoder({ extensionCodec });
let encoder: Encoder | undefined;

/** The bytes last until the next call. */
function encode(message: unknown): Uint8Array {
  encoder ??= new Encoder({ extensionCodec, ignoreUndefined: true });
  const bytes = encoder.encodeSharedRef(message);
  // Its buffer never shrinks.
  if (bytes.length > KEPT_BYTES) encoder = undefined;
  return bytes;
}

/** Stands for a value in a message, and only there. The reader gets the value itself. */
export type Packed<Value> = Value & { readonly packed?: never };

/** Encodes a part of a message once, for sending it many times. */
export function pack<Value extends object>(value: Value): Packed<Value> {
  return new Encoded(encode(value).slice()) as Value;
}

interface Assembly {
  readonly number: number;
  readonly chunks: Uint8Array[];
}

/** Control messages of any size. One that loses or damages a chunk is dropped whole. */
export class Messenger {
  /** Messages handed to the broker, for comparing with its own counters. */
  published = 0;
  /** The smallest max_payload on the way to the readers, where other servers lie on it. */
  maxPayload = Number.POSITIVE_INFINITY;
  private readonly transport: Transport;
  private readonly sender = Math.floor(Math.random() * 2 ** 32);
  private number = 0;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  send(subject: string, message: unknown): void {
    const body = encode(message);
    const room = Math.min(this.maxPayload, this.transport.maxPayload) - ENVELOPE_BYTES;
    const count = Math.ceil(body.length / room);
    this.number++;
    for (let index = 0; index < count; index++) {
      const part = body.subarray(index * room, (index + 1) * room);
      const chunk = Buffer.allocUnsafe(ENVELOPE_BYTES + part.length);
      for (const [i, field] of [this.sender, this.number, index, count].entries())
        chunk.writeUInt32LE(field, 4 + 4 * i);
      chunk.set(part, ENVELOPE_BYTES);
      chunk.writeUInt32LE(crc32(chunk.subarray(4)), 0);
      this.publish(subject, chunk);
    }
  }

  /** The handshake is plain JSON, so that every protocol version can read who it is talking to. */
  sendJson(subject: string, message: unknown): void {
    this.publish(subject, Buffer.from(JSON.stringify(message)));
  }

  /** An empty message, which says only that its path works. */
  ping(subject: string): void {
    this.publish(subject, new Uint8Array());
  }

  listen<Message>(subject: string, handler: (message: Message) => void): () => void {
    const assemblies = new Map<number, Assembly>();
    return this.transport.subscribe(subject, (data) => {
      const chunk = Buffer.from(data.buffer, data.byteOffset, data.length);
      if (chunk.length <= ENVELOPE_BYTES || chunk.readUInt32LE(0) !== crc32(chunk.subarray(4))) return;
      const [sender, number, index, count] = [4, 8, 12, 16].map((at) => chunk.readUInt32LE(at));
      let assembly = assemblies.get(sender);
      if (assembly?.number !== number) assembly = { number, chunks: [] };
      if (index !== assembly.chunks.length) return;
      assembly.chunks.push(Buffer.from(chunk.subarray(ENVELOPE_BYTES)));
      assemblies.set(sender, assembly);
      if (assembly.chunks.length < count) return;
      assemblies.delete(sender);
      handler(decoder.decode(count === 1 ? assembly.chunks[0] : Buffer.concat(assembly.chunks)) as Message);
    });
  }

  listenJson(subject: string, handler: (message: Readonly<Record<string, unknown>>) => void): () => void {
    return this.transport.subscribe(subject, (data) => {
      let message: unknown;
      try {
        message = JSON.parse(Buffer.from(data).toString());
      } catch {
        return;
      }
      if (typeof message === "object" && message !== null) handler(message as Record<string, unknown>);
    });
  }

  private publish(subject: string, data: Uint8Array): void {
    this.published++;
    this.transport.publish(subject, data);
  }
}
