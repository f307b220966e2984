/** A dump's changes by signal path, as [picoseconds, value]. Unknown values are left out. */
export function readVcd(text: string) {
  const [header, body] = text.split(/\$enddefinitions\s+\$end/);
  const signals = new Map<string, [number, bigint][]>();
  const byCode = new Map<string, [number, bigint][]>();
  const path: string[] = [];
  for (const [kind, , second, code, name] of header.split("\n").map((line) => line.trim().split(/\s+/))) {
    if (kind === "$scope") path.push(second);
    if (kind === "$upscope") path.pop();
    if (kind !== "$var") continue;
    const full = [...path, name].join(".");
    if (signals.has(full) || byCode.has(code)) throw new Error(`${full} is declared twice`);
    byCode.set(code, []);
    signals.set(full, byCode.get(code));
  }
  let ps = -1;
  for (const line of body.split("\n")) {
    if (line[0] === "#") {
      if (Number(line.slice(1)) <= ps) throw new Error(`Time goes from ${ps} to ${line}`);
      ps = Number(line.slice(1));
    }
    const [, digits, code] = /^b([01]+) (\S+)$/.exec(line) ?? /^([01])(\S+)$/.exec(line) ?? [];
    if (code) byCode.get(code).push([ps, BigInt(`0b${digits}`)]);
  }
  return signals;
}
