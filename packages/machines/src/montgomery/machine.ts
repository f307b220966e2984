import type { Machine } from "@systole/model";
import { BASIC_OPERATIONS, type Condition, once } from "@systole/model";
import { bitLength, gcd, hex, InputError, product, residueConverter } from "@systole/rns";
import { clockName } from "../clock-rate.ts";
import { MAX_WIDTH } from "../sor/search.ts";
import { partsOf } from "../technology-option.ts";
import type { MontgomeryDescription } from "./description.ts";
import type { MontgomeryRequest } from "./design.ts";
import { explainMontgomery, type RangeCount } from "./explain.ts";
import { wrapJob } from "./job.ts";
import { residueBits } from "./layout.ts";
import { MONTGOMERY_OPERATIONS } from "./operations.ts";
import type { RowerOptions } from "./options.ts";
import { romLoader, romWords, toDigits } from "./rom.ts";
import { describeShort } from "./short-extension.ts";
import { type TimedShape, timingOf } from "./timing.ts";

/** All that tells one Montgomery architecture from the other. */
export interface Variant extends Omit<TimedShape, "rowers" | "romBits"> {
  readonly arch: string;
  readonly conditions: readonly Condition[];
  /** Results are below this many times M. */
  readonly resultFactor: number;
  readonly estimate: RangeCount;
  /** Another design of this architecture, with its proof. */
  search(request: MontgomeryRequest): Pick<Variant, "design" | "conditions">;
}

/** n, from --channels, which counts both bases and `extra` more. */
export function baseSizeOf({ channels }: RowerOptions, arch: string, extra: 0 | 1): number | undefined {
  if (channels === undefined) return undefined;
  if (channels >= 2 && channels % 2 === extra) return (channels - extra) / 2;
  throw new InputError(
    `A ${arch} machine has two bases of one size${extra ? " and a redundant channel" : ""}, so --channels cannot be ` +
      `${channels}; use an ${extra ? "odd" : "even"} number, such as ${Math.max(channels + 1, 2 + extra)}.`,
  );
}

function notes(variant: Variant, options: RowerOptions): string[] {
  const { design } = variant;
  const found: string[] = [];
  if ((options.rowers ?? 0) > design.a.length) {
    found.push(
      `There is work for only ${design.a.length} of the ${options.rowers} Rowers, one for each pair of channels.`,
    );
  }
  if ((options.ways ?? 1) > 1) {
    found.push("Right-to-left squares and multiplies for every bit, one after the other on the same Rowers.");
  }
  return found;
}

function remedy({ arch, design, search }: Variant, { demand, modulus }: RowerOptions): string {
  const { bits } = design;
  for (let width = design.width; width <= MAX_WIDTH; width++) {
    const nearest = search({ bits, width, demand, modulus });
    if (!nearest.conditions.every((condition) => condition.holds)) continue;
    return `The nearest proven design is --arch ${arch} --bits ${bits} --width ${width} (two bases of ${nearest.design.a.length}).`;
  }
  return `No width up to ${MAX_WIDTH} bits gives a proven design; lower --bits.`;
}

export function montgomeryMachine(variant: Variant, options: RowerOptions): Machine<MontgomeryDescription> {
  const { arch, design, redundant, conditions, rounds } = variant;
  const { width } = design;
  const n = design.a.length;
  const rowers = Math.min(options.rowers ?? n, n);
  const moduli = [...design.a, ...design.b, ...(redundant ? [redundant] : [])];
  const radix = product(design.b);
  const proven = conditions.every((condition) => condition.holds);
  const words = romWords(variant);
  const shortConstants = variant.short && describeShort(variant.short);
  const savedBits = shortConstants ? 2 * n * n * (residueBits(design) - shortConstants.bits) : 0;
  const romBits = words.rowers * residueBits(design) - savedBits;
  const timing = timingOf({ ...variant, rowers, romBits }, options);
  const { cyclePs, built, placed, pipeline, core } = timing;
  const wrapping = { square: (m: bigint): bigint => (radix * radix) % m, paced: timing.paced };
  const roms = once(() => romLoader(built(), variant));
  const residues = residueConverter(moduli);
  const noDigits = new Array<bigint>(moduli.length - n).fill(0n);
  const machine: Machine<MontgomeryDescription> = {
    description: {
      arch,
      preset: options.preset ?? null,
      bits: design.bits,
      width,
      channels: moduli.length,
      blockChannels: 2 * Math.ceil(n / rowers),
      rows: 1,
      columns: rowers + 1,
      arrays: 1,
      blocks: rowers + 1,
      ...(pipeline && { pipeline }),
      moduli: moduli.toSorted((x, y) => Number(x - y)).map(hex),
      alphaBits: variant.alphaBits,
      delta: variant.delta,
      montgomery: {
        baseSize: n,
        rowers,
        cycleNs: cyclePs / 1000,
        a: design.a.map(hex),
        b: design.b.map(hex),
        redundant: redundant ? hex(redundant) : null,
        shortConstants,
      },
      proven,
      conditions,
      topology: "bus",
      feedback: "none",
      romBits: romBits + words.redundant * bitLength((redundant ?? 1n) - 1n),
      linkBits: residueBits(design),
      timingProfile: partsOf(options.tech)?.technology.name ?? clockName(cyclePs),
      notes: [...timing.notes, ...notes(variant, options)],
    },
    remedy: proven ? undefined : remedy(variant, options),
    operations: { ...BASIC_OPERATIONS, ...MONTGOMERY_OPERATIONS },
    fewerLinks: "fewer --rowers",
    linkCount: rowers * (13 + 3 * rounds),
    netlist: () => placed?.().netlist ?? built(),
    placed,
    core,
    suits: (modulus) => gcd(radix, modulus) === 1n,
    load(modulus) {
      if (!machine.suits(modulus)) {
        throw new InputError(
          "The modulus shares a factor with this machine's base b; leave out --preset to get one that suits it.",
        );
      }
      return {
        machine,
        modulus,
        roms: once(() => roms()(modulus)),
        reducer: { radix, largestResult: BigInt(variant.resultFactor) * modulus },
        wrap: (job, form) => wrapJob(job, wrapping, form),
        probeModuli(probe, own) {
          // A probe whose name ends in B is in base b.
          const base = machine.description.montgomery[probe.endsWith("B") ? "b" : "a"];
          return own?.filter((channel) => base.includes(channel)) ?? base;
        },
        toChannels: (value, constant) => (constant ? residues(value) : [...toDigits(value, width, n), ...noDigits]),
        // The Rowers have made the final correction, so nothing is reduced here.
        fromChannels: (digits) => digits.slice(0, n).reduceRight((x, digit) => (x << BigInt(width)) + digit),
        explain: (job, lane) => (proven ? undefined : explainMontgomery(job, lane, modulus, variant, variant.estimate)),
      };
    },
  };
  return machine;
}
