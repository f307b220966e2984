import type { Netlist, WireSpec } from "@systole/model";
import { ceilLog2 } from "@systole/rns";
import { COLUMN_WORDS, PORT_CYCLES, type Span } from "./clocked/schedule.ts";
import { PHASE } from "./job.ts";
import { type Broadcast, type Cycles, drain, issue, type MontgomeryLayout, residueBits, type Unit } from "./layout.ts";

/** The unit that tells the Rowers how many times to subtract a base's range. Links are those that Rowers read. */
export interface Steering {
  /** Hears the first extension. Returns k, or nothing if that extension goes uncorrected. */
  first(xi: Broadcast): number[];
  /** Returns the exact k for the second extension, or for the conversion to digits. */
  exact(xi: Broadcast): number;
  /** Hears a number that comes in as digits. */
  enter?(digits: Broadcast): void;
}

/** Kawamura's figure 3, which without the first k is Kong's algorithm 4.4. */
function addMultiplication(layout: MontgomeryLayout, steering: Steering): void {
  const { rowers } = layout;
  const offers = (name: string): number[] =>
    rowers.map((rower) => layout.offer(rower, name, layout.field("xi", rower.count)));
  const [xiB, xiA] = [offers("xi-b"), offers("xi-a")];
  const s = rowers.map((rower, i) => layout.multiply(rower, 2, [xiB[i]]));
  const first = layout.broadcast("xi-b", PHASE.multiply, xiB, layout.field("xi", 1));
  const firstK = steering.first(first);
  const w = rowers.map((rower, i) => layout.divide(rower, first, s[i], firstK, xiA[i]));
  const second = layout.broadcast("xi-a", PHASE.multiply, xiA, layout.field("xi", 1));
  const k = steering.exact(second);
  const { schedule } = layout.shape;
  const ending: Span | undefined = schedule && {
    busy: schedule.second.busy + schedule.settle.busy,
    cycles: schedule.second.busy + schedule.settle.cycles,
  };
  for (const [i, rower] of rowers.entries()) {
    const sum = layout.link(rower, "sum", layout.field("sum", rower.count));
    const result = layout.link(rower, "result", layout.field("w", 2 * rower.count));
    const label = "base extensions";
    layout.listen(rower, second, ending ? issue(ending) : 1, { operation: "extend", label, args: [1], outputs: [sum] });
    const settle = { operation: "settle", label, inputs: [w[i], sum, k], outputs: [result], result: true };
    layout.stage(rower, ending ? drain(ending) : 1, settle);
    Object.assign(rower.block.probes, { xiB: xiB[i], xiA: xiA[i], result });
  }
  Object.assign(layout.lead.probes, { xiB: first.words, xiA: second.words });
}

function digitLink(layout: MontgomeryLayout, rower: Unit, name: string): number {
  return layout.link(rower, name, layout.field("digit", rower.count, layout.shape.design.width));
}

function carryWire(layout: MontgomeryLayout, rower: Unit): WireSpec {
  return { name: `carry.${rower.block.name}`, group: "carry chain", cost: layout.shape.link };
}

/**
 * A Rower's share of a carry's way through the digits. A clocked machine takes the digits `passes` times, and each
 * pass drains. `before` are cycles that come ahead of the first Rower's share.
 */
function rippleCycles({ rowers, shape }: MontgomeryLayout, rower: Unit, passes: number, before = 0): Cycles {
  if (!shape.schedule) return 1;
  const busy = passes * rower.count;
  const after = rower === rowers.at(-1) ? passes * drain(shape.schedule.ripple).cycles : 0;
  return { busy, cycles: busy + after + (rower === rowers[0] ? before : 0) };
}

/** Section 4.4: the digits go round on the bus. */
function addFromRadix(layout: MontgomeryLayout, steering: Steering): void {
  const phase = PHASE.fromRadix;
  const digit = layout.field("digit", 1, layout.shape.design.width);
  const offers = layout.rowers.map((rower) => {
    const offer = layout.offer(rower, "digits", { ...digit, words: rower.count });
    layout.stage(rower, 0, { operation: "readDigits", label: "registers", outputs: [offer], phase });
    return offer;
  });
  const digits = layout.broadcast("digits", phase, offers, digit);
  steering.enter?.(digits);
  for (const rower of layout.rowers) layout.fromRadix(rower, 2, digits);
}

/** Section 4.3: each Rower sums its own columns, and then the carry ripples up from the first. */
function addToRadix(layout: MontgomeryLayout, steering: Steering): void {
  const { builder, rowers, shape } = layout;
  const { width } = shape.design;
  const [phase, label] = [PHASE.toRadix, "radix conversion"];
  const offers = rowers.map((rower) => layout.offer(rower, "xi-out", layout.field("xi", rower.count)));
  for (const [i, rower] of rowers.entries()) layout.readXi(rower, offers[i]);
  const xi = layout.broadcast("xi-out", phase, offers, layout.field("xi", 1));
  const k = steering.exact(xi);
  const highBits = ceilLog2(layout.n + 2) + residueBits(shape.design) - width;
  const fields = [layout.field("carry", 1, width), layout.field("high", 1, highBits)];
  const columns = shape.schedule?.columns;
  let carries: number[] = [];
  const written = rowers.map((rower) => {
    const isRead = rower !== rowers.at(-1) || (columns && rowers.length > 1);
    const wire = isRead ? carryWire(layout, rower) : undefined;
    const carry = builder.link(`carry.${rower.block.name}`, rower.component, fields, wire);
    const digits = digitLink(layout, rower, "radix");
    // The columns are summed while the carry is on its way, but the arithmetic waits to do both at once.
    layout.listen(rower, xi, columns ? issue(columns) : 1, { operation: "listen", label });
    layout.stage(rower, columns ? drain(columns) : 1, { operation: "listen", label, inputs: [k], phase });
    const inputs = [xi.words, k, ...carries];
    const ripple = { operation: "toRadix", label, args: [width], inputs, outputs: [digits, carry], phase };
    layout.stage(rower, rippleCycles(layout, rower, COLUMN_WORDS), ripple);
    carries = [carry];
    return digits;
  });
  for (const [i, rower] of rowers.entries()) {
    // Clocked Rowers move in step, so all wait for the last carry.
    const inputs = [written[i], ...(columns ? carries : [])];
    layout.stage(rower, 0, { operation: "writeDigits", label: "registers", inputs, phase, result: true });
  }
}

/** Each round subtracts a multiple of M along the carry chain; the top Rower tells all whether it fitted. */
function addCorrection(layout: MontgomeryLayout, rounds: number): void {
  const { rowers, shape } = layout;
  const [phase, label] = [PHASE.correct, "final correction"];
  let digits = rowers.map((rower) => digitLink(layout, rower, "uncorrected"));
  for (const [i, rower] of rowers.entries()) {
    layout.stage(rower, 0, { operation: "readDigits", label: "registers", outputs: [digits[i]], phase });
  }
  for (let round = 0; round < rounds; round++) {
    let carries: number[] = [];
    const differences = rowers.map((rower, i) => {
      const difference = digitLink(layout, rower, `difference${round}`);
      const wire = rowers.length > 1 ? carryWire(layout, rower) : undefined;
      const carry = layout.link(rower, `fits${round}`, layout.field("carry", 1, 1), wire);
      const [args, inputs] = [
        [shape.design.width, round],
        [digits[i], ...carries],
      ];
      // A clocked machine fetches the multiple, and then takes one pass to try it and one to subtract it.
      layout.stage(rower, rippleCycles(layout, rower, 2, shape.schedule?.offer.cycles), {
        operation: "subtractMultiple",
        label,
        args,
        inputs,
        outputs: [difference, carry],
        phase,
      });
      carries = [carry];
      return difference;
    });
    digits = rowers.map((rower, i) => {
      const kept = digitLink(layout, rower, `corrected${round}`);
      const inputs = [...carries, differences[i], digits[i]];
      layout.stage(rower, 0, { operation: "keepFitting", label, inputs, outputs: [kept], phase });
      return kept;
    });
  }
  const ports = shape.schedule ? { busy: 0, cycles: PORT_CYCLES } : 0;
  for (const [i, rower] of rowers.entries()) {
    layout.stage(rower, ports, {
      operation: "writeDigits",
      label: "registers",
      inputs: [digits[i]],
      phase,
      result: true,
    });
  }
}

export function buildNetlist(layout: MontgomeryLayout, steering: Steering, rounds: number): Netlist {
  addMultiplication(layout, steering);
  addFromRadix(layout, steering);
  addToRadix(layout, steering);
  addCorrection(layout, rounds);
  const { a, b, width } = layout.shape.design;
  return layout.builder.build(width <= 32 && [...a, ...b].every((m) => m < 2n ** 32n) ? 4 : 8);
}
