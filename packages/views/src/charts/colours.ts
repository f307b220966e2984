// A part of the hardware has one colour, on every page and whatever else is drawn beside it.
// Computing is cool and wires are warm. Purple is kept for wall time.

type Shades = readonly [latency: string, serialisation: string, queueing: string];

/** By the label of a stage. */
const COMPUTING: Readonly<Record<string, string>> = {
  "channel multipliers": "#6cbcec",
  "partial-sum adders": "#1f6fc0",
  correction: "#009e73",
  "channel products": "#7fd4d9",
  "base extensions": "#5468d4",
  "k counter": "#8fdcb0",
  "radix conversion": "#12808c",
  "final correction": "#4f8f2f",
  "channel-local arithmetic": "#a8c84c",
};
const OTHER_COMPUTING = ["#a9b8f0", "#3f93b5", "#5cb85c", "#46708f", "#2fc4a8"];

/** By the group of a wire. */
const WIRES: Readonly<Record<string, Shades>> = {
  feedback: ["#f8d48b", "#e69f00", "#b35200"],
  column: ["#e7bdd5", "#cc79a7", "#93386a"],
  "γ exchange": ["#f8bfae", "#ee7752", "#b5401c"],
  "broadcast bus": ["#f3b4b4", "#d9534f", "#9c2723"],
  "k line": ["#ece3a1", "#c4b22e", "#857712"],
  "β line": ["#e3cfb1", "#b58d52", "#7d5a26"],
  "chip crossing": ["#f2a3c8", "#d81b7a", "#8e0f4e"],
  "carry chain": ["#d9c7c0", "#a08377", "#6f554b"],
};
const OTHER_WIRES: readonly Shades[] = [
  ["#fbd0b0", "#f59a52", "#c4631a"],
  ["#f9c4d2", "#f0789a", "#b83a5e"],
];
const WIRE_COSTS = ["latency", "serialisation", "queueing"];

/** A name that the table lacks, such as a new machine's, still gets the same entry every time. */
function lookUp<T>(name: string, table: Readonly<Record<string, T>>, others: readonly T[]): T {
  if (Object.hasOwn(table, name)) return table[name];
  return others[[...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % others.length];
}

export function computeColour(label: string): string {
  return lookUp(label, COMPUTING, OTHER_COMPUTING);
}

/** The wire itself has the middle shade. */
export function wireColour(group: string, cost = WIRE_COSTS[1]): string {
  return lookUp(group, WIRES, OTHER_WIRES)[costRank(cost)];
}

export function costRank(cost: string): number {
  return Math.max(0, WIRE_COSTS.indexOf(cost));
}
