// docs/fpga.md describes every field. Fields may be added; none may change or go.

export const DEVICE_FORMAT = 1;

export const RESOURCES = ["luts", "flipFlops", "dsps", "blockRams"] as const;
export type Resource = (typeof RESOURCES)[number];
export type ResourceCounts = Readonly<Record<Resource, number>>;

/** Yosys's names. Only an ECP5 can be placed and routed with open tools. */
export const FAMILIES = ["ecp5", "xc5v", "xc6v", "xc7", "xcu", "xcup"] as const;

type Range = readonly [least: number, most: number];
const COUNT: Range = [0, 1e8];
const SHARE: Range = [0.01, 1];
const SIZE: Range = [1, 4096];
const FIGURE: Range = [0, 1000];

/** A device's numbers, group by group, with the range of each. */
export const FIGURES = {
  capacity: { luts: [1, 1e8], flipFlops: [1, 1e8], dsps: COUNT, blockRams: COUNT },
  /** The share of each that a design may take, and still route. */
  usable: { luts: SHARE, flipFlops: SHARE, dsps: SHARE, blockRams: SHARE },
  /**
   * In unsigned bits. A longer factor is cut into pieces of `pieceBits`, and one shorter than `leastBits` goes to LUTs.
   * For each bit of its product, a DSP takes in `flipFlopsPerBit` of the registers around it.
   */
  dsp: { aBits: SIZE, bBits: SIZE, pieceBits: SIZE, leastBits: SIZE, flipFlopsPerBit: FIGURE },
  /** How many memories of 18 kbit one block holds. */
  blockRam: { halves: [1, 16] },
  /** The smallest memory that LUTs make, and the LUTs that it takes. */
  lutRam: { words: SIZE, bits: SIZE, luts: SIZE },
  /** LUTs for one bit: of an adder, of each term past its second, of each way of a multiplexer past its first. */
  lutsPerBit: { adder: FIGURE, term: FIGURE, way: FIGURE, logic: FIGURE, rom: FIGURE },
  /**
   * Each includes the wire to it. `crowding` is the share by which a full device slows them all. Within the ECP5
   * family it goes with the side of the die, which is the square root of its LUTs.
   */
  delayNs: {
    register: [0.001, 1000],
    lut: FIGURE,
    adder: FIGURE,
    carryBit: FIGURE,
    dsp: FIGURE,
    blockRam: FIGURE,
    lutRam: FIGURE,
    crowding: FIGURE,
  },
} as const satisfies Record<string, Record<string, Range>>;

type Figures = {
  readonly [Group in keyof typeof FIGURES]: Readonly<Record<keyof (typeof FIGURES)[Group], number>>;
};

/** An FPGA: what it holds, and what each part of a core takes there. */
export interface Device extends Figures {
  readonly format: typeof DEVICE_FORMAT;
  readonly name: string;
  readonly source: string;
  readonly family: (typeof FAMILIES)[number];
  /** For nextpnr, its size, package and speed grade: "85k CABGA381 8". For the others, any text. */
  readonly part: string;
  /** Set if no tool has checked `delayNs`. */
  readonly clockAssumed: boolean;
}

/** nextpnr-ecp5's size, package and speed grade. */
export const ECP5_PART = /^((?:um-|um5g-)?(?:12|25|45|85)k) ([A-Z]+\d+) ([678])$/;

/** `chip.resources`. */
export interface Resources extends ResourceCounts {
  /** Whether each is within the share of the device that still routes. */
  readonly fits: boolean;
  /** The one that is nearest its end, or farthest past it. */
  readonly limit: Resource;
  readonly device: string;
  readonly capacity: ResourceCounts;
  /** The most of each that fits. */
  readonly usable: ResourceCounts;
  readonly clockAssumed: boolean;
}

export const RESOURCE_NAMES: Readonly<Record<Resource, string>> = {
  luts: "LUTs",
  flipFlops: "flip-flops",
  dsps: "DSPs",
  blockRams: "block RAMs",
};

export function eachResource(figure: (resource: Resource) => number): ResourceCounts {
  return { luts: figure("luts"), flipFlops: figure("flipFlops"), dsps: figure("dsps"), blockRams: figure("blockRams") };
}
