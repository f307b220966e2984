export function count(n: number): string {
  return String(Math.round(n)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function plural(n: number, noun: string, many = `${noun}s`): string {
  return `${count(n)} ${n === 1 ? noun : many}`;
}

/** Whole from 100 up, and to three digits below. */
export function perSecond(rate: number): string {
  return rate >= 100 ? count(rate) : String(Number(rate.toPrecision(3)));
}

export function percent(share: number): string {
  return `${count(100 * share)}%`;
}

/** The largest of `units`, each 1000 times the last, that leaves at least `least`. */
function scaled(amount: number, units: readonly string[], digits: number, least = 1): string {
  let unit = 0;
  for (; amount >= 1000 * least && unit < units.length - 1; unit++) amount /= 1000;
  return `${Number(amount.toPrecision(digits))} ${units[unit]}`;
}

export function chipTime(ns: number): string {
  return ns < 10_000 ? `${Number(ns.toFixed(2))} ns` : scaled(ns / 1000, ["µs", "ms", "s"], 5);
}

export function wallTime(seconds: number): string {
  if (seconds < 120) return scaled(seconds * 1e6, ["µs", "ms", "s"], 3);
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 360_000 ? `${(seconds / 3600).toFixed(1)} h` : `${count(seconds / 86_400)} days`;
}

export function bytes(amount: number): string {
  return scaled(amount, ["B", "kB", "MB", "GB", "TB"], 3);
}

export function bits(amount: number): string {
  return scaled(amount, ["bit", "kbit", "Mbit", "Gbit", "Tbit"], 3);
}

export function area(mm2: number): string {
  return `${mm2 >= 1000 ? count(mm2) : Number(mm2.toPrecision(3))} mm²`;
}

export function energy(nj: number): string {
  return scaled(nj, ["nJ", "µJ", "mJ"], 3);
}
