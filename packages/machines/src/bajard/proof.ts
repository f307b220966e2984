import { type Condition, ONE_PRODUCT } from "@systole/model";
import { ceilLog2, product } from "@systole/rns";
import {
  coprimeCondition,
  largestInput,
  type MontgomeryDesign,
  type MontgomeryRequest,
  rangeCondition,
  searchBases,
} from "../montgomery/design.ts";
import { Recent } from "../recent.ts";

export interface BajardDesign extends MontgomeryDesign {
  /** m_r, the redundant channel's modulus. */
  readonly redundant: bigint;
}

function bounds(design: BajardDesign, { demand = ONE_PRODUCT }: Pick<MontgomeryRequest, "demand">): Condition[] {
  const n = design.a.length;
  const factor = BigInt(n + 2);
  const m = (1n << BigInt(design.bits)) - 1n;
  const input = demand === ONE_PRODUCT ? "(n + 2)²·M" : "(largest value reduced)/M";
  return [
    {
      name: "redundant-modulus",
      statement: "n < m_r",
      value: n,
      limit: Number(design.redundant),
      unit: "",
      holds: n < design.redundant,
    },
    rangeCondition("range-b", `${input} < B`, largestInput(design.bits, factor, demand) + 1n, product(design.b) * m, m),
    rangeCondition("range-a", "(n + 2)·M < A", factor * m + 1n, product(design.a)),
  ];
}

/** The conditions of Kong's algorithm 4.4: every result is congruent to x·B⁻¹, and below (n + 2)·M. */
export function proveBajard(
  design: BajardDesign,
  request: Pick<MontgomeryRequest, "demand" | "modulus"> = {},
): Condition[] {
  const statement = "the moduli and m_r are pairwise coprime, and gcd(M, B) = 1";
  return [coprimeCondition(statement, design, design.redundant, request.modulus), ...bounds(design, request)];
}

const searches = new Recent<BajardDesign>();

/** The smallest proven design or, if there is none, the closest one. The bases are odd, so m_r is a power of 2. */
export function searchBajard(request: MontgomeryRequest): BajardDesign {
  const { bits, width, baseSize, bases: given, modulus, demand } = request;
  return searches.get([bits, width, baseSize, given, modulus, demand], () =>
    searchBases(
      request,
      (bases) => ({ ...bases, redundant: 1n << BigInt(ceilLog2(bases.a.length + 1)) }),
      (design) => bounds(design, request),
    ),
  );
}
