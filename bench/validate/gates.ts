import { groupsOf, type Library, textOf } from "@systole/hardware/kit";

// An event simulator for a mapped netlist. Icarus takes many minutes just to elaborate a core's cells with their delays.

export interface Instance {
  readonly cell: string;
  readonly name: string;
  /** Nets, by pin. */
  readonly nets: Readonly<Record<string, string>>;
}

/** An instance's rising and falling delays, in picoseconds. */
export type Delays = ReadonlyMap<string, readonly [rise: number, fall: number]>;

export type Counts = ReadonlyMap<string, { readonly transitions: number; readonly edges: number }>;

interface Logic {
  readonly inputs: readonly number[];
  /** Its value for each setting of the inputs, of which the first is the lowest bit. */
  readonly table: Uint8Array;
}

interface Gate extends Logic {
  readonly output: number;
  /** By the output's new value. */
  readonly delaysPs: readonly number[];
  /** When its output will change, or -1. */
  duePs: number;
}

interface FlipFlop {
  readonly state: number;
  readonly clock: number;
  readonly next: Logic;
}

export function instancesOf(netlist: string): Instance[] {
  return [...netlist.matchAll(/^ {2}(\w+) (_\d+_) \(\n([^;]*)\n {2}\);/gm)].map(([, cell, name, pins]) => ({
    cell,
    name,
    nets: Object.fromEntries([...pins.matchAll(/\.(\w+)\((.*)\)/g)].map(([, pin, net]) => [pin, net.trim()])),
  }));
}

/** Liberty's operators, loosest first. A space is an AND too. */
const OPERATORS: readonly (readonly [marks: string, apply: (a: number, b: number) => number])[] = [
  ["+|", (a, b) => a | b],
  ["*&", (a, b) => a & b],
  ["^", (a, b) => a ^ b],
];

function evaluate(formula: string, valueOfPin: (pin: string) => number): number {
  const words: string[] = formula.replace(/([\w)])\s+(?=[\w(!])/g, "$1&").match(/\w+|\S/g) ?? [];
  const term = (level: number): number => {
    if (level === OPERATORS.length) {
      const word = words.shift() ?? "";
      if (word !== "(") return word === "!" ? 1 - term(level) : /^[01]$/.test(word) ? Number(word) : valueOfPin(word);
      const inner = term(0);
      words.shift();
      return inner;
    }
    let value = term(level + 1);
    while (words.length > 0 && OPERATORS[level][0].includes(words[0])) {
      words.shift();
      value = OPERATORS[level][1](value, term(level + 1));
    }
    return value;
  };
  return term(0);
}

/**
 * Gates have inertia: a pulse shorter than a gate's delay does not pass it. The clock is ideal. Its net stays low here,
 * so a flip-flop takes the next edge if its own clock is low, and does not if a gate holds that high.
 */
export class GateSimulator {
  private readonly nets = new Map<string, number>();
  private readonly tables = new Map<string, { readonly pins: string[]; readonly table: Uint8Array }>();
  private readonly flipFlops: FlipFlop[] = [];
  private readonly readers: Gate[][] = [];
  private readonly values: number[] = [];
  /** Of each net: its transitions, and if it is a flip-flop's state, its clock's edges. */
  private readonly changes: number[] = [];
  private readonly edges: number[] = [];
  private readonly outputs = new Map<string, readonly [output: number, state: number]>();
  /** Gates by the picosecond of this cycle at which they are due. */
  private readonly agenda: Gate[][] = [];
  private waiting = 0;

  constructor(library: Library, netlist: string, delays: Delays) {
    const cells = new Map(library.cells.map((cell) => [cell.names[0], cell]));
    const gates: Gate[] = [];
    for (const [, alias, net] of netlist.matchAll(/^ {2}assign (\w+(?:\[\d+\])?) = (\w+(?:\[\d+\])?|\\\S+) *;/gm))
      this.nets.set(alias, this.net(net));
    for (const { cell, name, nets } of instancesOf(netlist)) {
      const [ff] = groupsOf(cells.get(cell), "ff");
      const state = this.net(`${name} state`);
      const netOf = (pin: string): number => (pin === ff?.names[0] ? state : this.net(nets[pin]));
      const logic = (formula = ""): Logic => {
        const { pins, table } = this.tableOf(ff ? formula.replace(ff.names[1], `!${ff.names[0]}`) : formula);
        return { inputs: pins.map(netOf), table };
      };
      if (ff)
        this.flipFlops.push({
          state,
          clock: netOf(textOf(ff, "clocked_on") ?? ""),
          next: logic(textOf(ff, "next_state")),
        });
      const [rise, fall] = delays.get(name) ?? [0, 0];
      const delaysPs = [fall, rise].map((ps) => Math.max(1, Math.round(ps)));
      for (const pin of groupsOf(cells.get(cell), "pin")) {
        if (textOf(pin, "direction") !== "output" || !nets[pin.names[0]]) continue;
        const { inputs, table } = logic(textOf(pin, "function"));
        const gate = { inputs, table, output: netOf(pin.names[0]), delaysPs, duePs: -1 };
        for (const input of gate.inputs) this.readers[input].push(gate);
        gates.push(gate);
        this.outputs.set(name, [gate.output, state]);
      }
    }
    for (const gate of gates) this.consider(gate, 0);
    this.settle();
  }

  /** Changes a port at the start of the cycle. */
  drive(port: string, value: bigint | boolean, bits?: number): void {
    for (const [i, net] of this.bitsOf(port, bits).entries())
      this.change(net, Number((BigInt(value) >> BigInt(i)) & 1n), 0);
  }

  /** A port at the end of the cycle. */
  read(port: string, bits?: number): bigint {
    this.settle();
    return this.bitsOf(port, bits).reduce((word, net, i) => word | (BigInt(this.values[net]) << BigInt(i)), 0n);
  }

  /** Ends the cycle with a rising edge. */
  tick(): void {
    this.settle();
    const clocked = this.flipFlops.filter(({ clock }) => this.values[clock] === 0);
    const next = clocked.map((flipFlop) => this.valueOf(flipFlop.next));
    for (const [i, { state }] of clocked.entries()) {
      this.edges[state]++;
      this.change(state, next[i], 0);
    }
  }

  /** Each instance's transitions and clock edges since the last call. */
  takeCounts(): Counts {
    this.settle();
    const counts = [...this.outputs].map(
      ([name, [output, state]]) => [name, { transitions: this.changes[output], edges: this.edges[state] }] as const,
    );
    for (const counted of [this.changes, this.edges]) counted.fill(0);
    return new Map(counts);
  }

  private bitsOf(port: string, bits: number | undefined): number[] {
    return bits ? Array.from({ length: bits }, (_, i) => this.net(`${port}[${i}]`)) : [this.net(port)];
  }

  private net(name: string): number {
    const known = this.nets.get(name);
    if (known !== undefined) return known;
    this.nets.set(name, this.values.length);
    this.readers.push([]);
    for (const counted of [this.changes, this.edges]) counted.push(0);
    return this.values.push(name === "1'h1" ? 1 : 0) - 1;
  }

  private tableOf(formula: string): { readonly pins: string[]; readonly table: Uint8Array } {
    const known = this.tables.get(formula);
    if (known) return known;
    const pins = [...new Set(formula.match(/[A-Za-z]\w*/g))];
    const table = new Uint8Array(2 ** pins.length).map((_, row) =>
      evaluate(formula, (pin) => (row >> pins.indexOf(pin)) & 1),
    );
    this.tables.set(formula, { pins, table });
    return { pins, table };
  }

  private valueOf({ inputs, table }: Logic): number {
    let row = 0;
    for (let i = 0; i < inputs.length; i++) row |= this.values[inputs[i]] << i;
    return table[row];
  }

  private consider(gate: Gate, nowPs: number): void {
    const value = this.valueOf(gate);
    if (value === this.values[gate.output]) gate.duePs = -1;
    else if (gate.duePs < 0) {
      gate.duePs = nowPs + gate.delaysPs[value];
      while (this.agenda.length <= gate.duePs) this.agenda.push([]);
      this.waiting++;
      this.agenda[gate.duePs].push(gate);
    }
  }

  private change(net: number, value: number, nowPs: number): void {
    if (this.values[net] === value) return;
    this.values[net] = value;
    this.changes[net]++;
    for (const gate of this.readers[net]) this.consider(gate, nowPs);
  }

  private settle(): void {
    for (let nowPs = 0; this.waiting > 0; nowPs++) {
      for (let gate = this.agenda[nowPs].pop(); gate; gate = this.agenda[nowPs].pop()) {
        this.waiting--;
        if (gate.duePs !== nowPs) continue;
        gate.duePs = -1;
        this.change(gate.output, 1 - this.values[gate.output], nowPs);
      }
    }
  }
}
