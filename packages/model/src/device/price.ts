import type { Bill, MemoryPart, MultiplierPart, Part, Path } from "../bill.ts";
import { type Device, eachResource, RESOURCES, type ResourceCounts, type Resources } from "./device.ts";

/** The words and bits of an 18 kbit memory. Both vendors' have these. */
const BLOCK_SHAPES = [
  [512, 36],
  [1024, 18],
  [2048, 9],
  [4096, 4],
  [8192, 2],
  [16384, 1],
] as const;
/** Yosys takes a block RAM once a memory would need more LUTs than this for each 18 kbit. */
const LUTS_WORTH_A_BLOCK = 128;

interface Price extends Partial<ResourceCounts> {
  readonly delayNs: number;
}

/** The lengths that a factor is cut into. */
function pieces(bits: number, last: number, each: number): number[] {
  const whole = Math.ceil(Math.max(0, bits - last) / each);
  return [...new Array<number>(whole).fill(each), bits - whole * each];
}

function adder({ lutsPerBit, delayNs }: Device, bits: number, terms: number): Price {
  if (terms < 2) return { delayNs: 0 };
  // Each level of full adders leaves two terms of three.
  let levels = 0;
  for (let left = terms; left > 2; left -= Math.floor(left / 3)) levels++;
  return {
    luts: bits * (lutsPerBit.adder + (terms - 2) * lutsPerBit.term),
    delayNs: levels * delayNs.lut + delayNs.adder + bits * delayNs.carryBit,
  };
}

function multiplexer({ lutsPerBit, delayNs }: Device, bits: number, ways: number): Price {
  return { luts: bits * (ways - 1) * lutsPerBit.way, delayNs: Math.ceil(Math.log2(ways) / 2) * delayNs.lut };
}

function multiplier(device: Device, { aBits, bBits }: MultiplierPart): Price {
  const { dsp, lutsPerBit, delayNs } = device;
  const [long, short] = [Math.max(aBits, bBits), Math.min(aBits, bBits)];
  const pairs = pieces(long, dsp.aBits, dsp.pieceBits).flatMap((a) =>
    pieces(short, dsp.bBits, dsp.bBits).map((b) => [a, b]),
  );
  const soft = pairs.filter(([a, b]) => Math.min(a, b) < dsp.leastBits);
  const dsps = pairs.length - soft.length;
  // A partial product covers about half of the whole one.
  const sum = adder(device, (long + short) / 2, pairs.length);
  return {
    dsps,
    luts: (sum.luts ?? 0) + soft.reduce((bits, [a, b]) => bits + a * b, 0) * lutsPerBit.logic,
    flipFlops: dsps > 0 ? -(aBits + bBits) * dsp.flipFlopsPerBit : 0,
    delayNs: (dsps > 0 ? delayNs.dsp : delayNs.lut) + sum.delayNs,
  };
}

function memory(device: Device, { bits, words, readPorts = 1, asynchronous, readOnly, style }: MemoryPart): Price {
  const { lutRam, lutsPerBit, blockRam, delayNs } = device;
  const [{ blocks, banks }] = BLOCK_SHAPES.map(([depth, width]) => {
    const banks = Math.ceil(words / depth);
    // Banks share a block where their spare bits fill one. A written one is shared by whole bytes of 9 bits.
    const grain = readOnly ? 1 : Math.min(width, 9);
    return { banks, blocks: Math.ceil((banks * Math.ceil(bits / grain) * grain) / width) };
  }).toSorted((a, b) => a.blocks - b.blocks || a.banks - b.banks);
  const lutBanks = Math.ceil(words / lutRam.words);
  const stored = readOnly ? bits * words * lutsPerBit.rom : lutBanks * Math.ceil(bits / lutRam.bits) * lutRam.luts;
  const inBlocks = !asynchronous && (style ? style === "block" : stored > blocks * LUTS_WORTH_A_BLOCK);
  const choice = multiplexer(device, bits, inBlocks ? banks : lutBanks);
  if (inBlocks) {
    return {
      blockRams: (readPorts * blocks) / blockRam.halves,
      luts: readPorts * (choice.luts ?? 0),
      delayNs: delayNs.blockRam + choice.delayNs,
    };
  }
  return {
    luts: readPorts * (stored + (readOnly ? 0 : (choice.luts ?? 0))),
    flipFlops: asynchronous ? 0 : readPorts * bits,
    // A registered read starts its path at that register.
    delayNs: asynchronous ? delayNs.lutRam + choice.delayNs : 0,
  };
}

function price(device: Device, part: Part): Price {
  switch (part.kind) {
    case "multiplier":
      return multiplier(device, part);
    case "adder":
      return adder(device, part.bits, part.terms ?? 2);
    case "multiplexer":
      return multiplexer(device, part.bits, part.ways);
    case "memory":
      return memory(device, part);
    case "register":
      return { flipFlops: part.bits, delayNs: 0 };
    case "logic":
      return { luts: part.bits * device.lutsPerBit.logic, delayNs: device.delayNs.lut };
  }
}

/** What `share` of a bill takes on a device, and whether that fits. */
export function resourcesOf(device: Device, bill: Bill, share = 1): Resources {
  const prices = bill.map((part) => ({ count: part.count, price: price(device, part) }));
  const used = eachResource((resource) => {
    const total = share * prices.reduce((sum, { count, price }) => sum + count * (price[resource] ?? 0), 0);
    const grain = resource === "blockRams" ? device.blockRam.halves : 1;
    // The margin keeps a rounding error from costing a whole block.
    return Math.max(0, Math.ceil(total * grain - 1e-6) / grain);
  });
  const { name, capacity, clockAssumed } = device;
  const usable = eachResource((resource) => Math.floor(capacity[resource] * device.usable[resource] + 1e-6));
  const fullness = eachResource((resource) => used[resource] && used[resource] / usable[resource]);
  const limit = RESOURCES.reduce((a, b) => (fullness[b] > fullness[a] ? b : a));
  return { ...used, fits: fullness[limit] <= 1, limit, device: name, capacity, usable, clockAssumed };
}

/** The shortest cycle of a design that takes `used` of the device, and the path that sets it. */
export function slowestPath(
  device: Device,
  paths: readonly Path[],
  used: ResourceCounts,
): { name: string; cycleNs: number } {
  const { capacity, delayNs } = device;
  // Wires grow with the share of the die that the design spreads over, and its scarcest resource sets that.
  const spread = Math.min(
    1,
    Math.max(...RESOURCES.map((resource) => used[resource] && used[resource] / capacity[resource])),
  );
  const timed = paths.map(({ name, parts }) => ({
    name,
    cycleNs:
      parts.reduce((ns, part) => ns + price(device, part).delayNs, delayNs.register) * (1 + delayNs.crowding * spread),
  }));
  return timed.reduce((a, b) => (b.cycleNs > a.cycleNs ? b : a), { name: "a register", cycleNs: delayNs.register });
}
