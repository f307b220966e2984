import { primesFrom, type SorDesign, takeModuli } from "@systole/rns";

interface SorPreset extends Omit<SorDesign, "moduli"> {
  readonly blockChannels: number;
  /** The moduli are this many consecutive primes, down from `largest`. */
  readonly channels: number;
  readonly largest: bigint;
}

const virtex5 = { width: 18, blockChannels: 10, largest: 262139n };

/** As Kong published them, sound or not. */
export const SOR_PRESETS: Readonly<Record<string, SorPreset>> = {
  "kong-64": { ...virtex5, bits: 64, channels: 10, alphaBits: 5, delta: 0.5 },
  "kong-1024": { ...virtex5, bits: 1024, channels: 160, alphaBits: 10, delta: 0.6 },
  "kong-2048": { ...virtex5, bits: 2048, channels: 320, alphaBits: 10, delta: 0.8 },
  "kong-example": {
    width: 32,
    blockChannels: 4,
    largest: 4294966427n,
    bits: 1024,
    channels: 69,
    alphaBits: 7,
    delta: 0.75,
  },
};

export function presetModuli(preset: SorPreset): bigint[] {
  return takeModuli(primesFrom(preset.largest), preset.channels);
}
