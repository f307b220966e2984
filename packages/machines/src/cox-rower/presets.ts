import type { MontgomeryBases } from "@systole/rns";

export interface CoxRowerPreset {
  readonly bits: number;
  readonly width: number;
  readonly baseSize: number;
  /** Without them, the search finds bases that suit the modulus. */
  readonly bases?: MontgomeryBases;
  /** Each is solved for when it is left out. */
  readonly coxBits?: number;
  readonly alpha?: number;
  readonly cyclePs?: number;
}

export const COX_ROWER_PRESETS: Readonly<Record<string, CoxRowerPreset>> = {
  // Section 5 of Kawamura et al., which does not list its moduli.
  "kawamura-1024": { bits: 1024, width: 32, baseSize: 33, coxBits: 7, alpha: 0.5, cyclePs: 10_000 },
};
