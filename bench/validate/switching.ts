import { PERIOD_NS, staJob, type Tools } from "@systole/hardware/characterise";
import type { CoreDriver } from "@systole/hardware/core";
import { groupsOf, type Library } from "@systole/hardware/kit";
import { ACTIVITY } from "@systole/model/technology";
import { invariant } from "@systole/rns";
import { workloadOf } from "@systole/workloads";
import { type Counts, type Delays, GateSimulator, instancesOf } from "./gates.ts";

/** What a core does in one cycle, as a mean. */
export interface Switching {
  /** Of a gate's output, glitches included. Each gate counts by its energy. */
  readonly transitions: number;
  readonly energyPj: number;
  /** The part of that which clocks the flip-flops. */
  readonly clockPj: number;
}

interface CellFigures {
  readonly delays: Delays;
  /** Of each instance: for a transition of its output, and for a cycle of its clock. */
  readonly energies: ReadonlyMap<string, { readonly transitionPj: number; readonly clockPj: number }>;
}

/** An instance's delay is the mean over its inputs. */
function readDelays(sdf: string, unitNs: number): Delays {
  const entries = sdf.split("(INSTANCE ").flatMap((entry) => {
    const arcs = [...entry.matchAll(/IOPATH [^\n]*?:([\d.]+)\)(?: \([^)]*:([\d.]+)\))?/g)];
    const meanPs = (edge: number): number =>
      (1000 * unitNs * arcs.reduce((sum, arc) => sum + Number(arc[edge] ?? arc[1]), 0)) / arcs.length;
    return arcs.length > 0 ? [[entry.slice(0, entry.indexOf(")")), [meanPs(1), meanPs(2)]] as const] : [];
  });
  return new Map(entries);
}

/** Each instance in its place, as OpenSTA has it. What does not grow with the activity is the clock's energy. */
export function measureCells(tools: Tools, library: Library, netlist: string, clock?: string): Promise<CellFigures> {
  const powers = [ACTIVITY, 2 * ACTIVITY].map(
    (activity) => `set_power_activity -global -activity ${activity}
foreach cell [get_cells *] { puts "power [get_full_name $cell] [sta::instance_power $cell [sta::cmd_corner]]" }
`,
  );
  return tools.run({
    ...staJob(library, netlist, clock ? { clock } : {}, `write_sdf -digits 4 delays.sdf\n${powers.join("")}`),
    keep: ["delays.sdf"],
    read(output, kept) {
      const first = new Map<string, number>();
      const energies = new Map<string, { transitionPj: number; clockPj: number }>();
      for (const [, name, internal, switching] of output.matchAll(/^power (\S+) (\S+) (\S+)/gm)) {
        const [once, pj] = [first.get(name), (Number(internal) + Number(switching)) * PERIOD_NS * 1000];
        if (once === undefined) first.set(name, pj);
        else energies.set(name, { transitionPj: (pj - once) / ACTIVITY, clockPj: 2 * once - pj });
      }
      return { delays: readDelays(String(kept["delays.sdf"]), library.unitNs), energies };
    },
  });
}

export function switchingOf(
  library: Library,
  netlist: string,
  { energies }: CellFigures,
  counts: Counts,
  cycles: number,
): Switching {
  let [weights, gatesPj, flipFlopsPj, clockPj] = [0, 0, 0, 0];
  const isFlipFlop = new Set(library.cells.flatMap((cell) => (groupsOf(cell, "ff").length > 0 ? cell.names : [])));
  for (const { name, cell } of instancesOf(netlist)) {
    const [count, energy] = [counts.get(name), energies.get(name)];
    invariant(count && energy, "every instance is counted and has an energy");
    const pj = (count.transitions * energy.transitionPj) / cycles;
    clockPj += (count.edges * energy.clockPj) / cycles;
    if (isFlipFlop.has(cell)) flipFlopsPj += pj;
    else [weights, gatesPj] = [weights + energy.transitionPj, gatesPj + pj];
  }
  return { transitions: gatesPj / weights, energyPj: gatesPj + flipFlopsPj + clockPj, clockPj };
}

const PATIENCE_CYCLES = 1000;

function send(gates: GateSimulator, port: string, words: readonly bigint[], bits: number): void {
  for (const [i, word] of words.entries()) {
    gates.drive(`${port}_tdata`, word, bits);
    gates.drive(`${port}_tvalid`, true);
    gates.drive(`${port}_tlast`, i === words.length - 1);
    for (let waited = 0; !gates.read(`${port}_tready`); waited++) {
      invariant(waited < PATIENCE_CYCLES, "the gates take every word");
      gates.tick();
    }
    gates.tick();
  }
  gates.drive(`${port}_tvalid`, false);
}

function receive(gates: GateSimulator, count: number, bits: number): bigint[] {
  const words: bigint[] = [];
  gates.drive("m_results_tready", true);
  for (let cycle = 0; words.length < count; cycle++) {
    invariant(cycle < count * PATIENCE_CYCLES, "the gates give every word");
    if (gates.read("m_results_tvalid")) words.push(gates.read("m_results_tdata", bits));
    gates.tick();
  }
  return words;
}

/** Plays the core's own case on its gates, checks the answer, and counts `counted` cycles from the middle. */
export async function measureSwitching(
  tools: Tools,
  library: Library,
  netlist: string,
  driver: CoreDriver,
  counted: number,
): Promise<Switching> {
  const cells = await measureCells(tools, library, netlist, "clk");
  const gates = new GateSimulator(library, netlist, cells.delays);
  const { sample, build } = driver;
  const { operands, cycles, resultWords, read } = driver.operation(sample);
  invariant(2 * counted < cycles, "the operation is much longer than what is counted");
  const wait = (length: number): void => {
    for (let cycle = 0; cycle < length; cycle++) gates.tick();
  };
  gates.drive("rst", true);
  gates.tick();
  gates.drive("rst", false);
  send(gates, "s_constants", driver.constants(sample), build.ports.constants.bits);
  send(gates, "s_operands", operands, build.ports.operands.bits);
  wait(Math.floor((cycles - counted) / 2));
  gates.takeCounts();
  wait(counted);
  const counts = gates.takeCounts();
  wait(Math.floor((cycles - counted) / 2));
  const answer = read(receive(gates, resultWords, build.ports.results.bits));
  invariant(answer === workloadOf(sample.op).reference(sample), "the gates give the right answer");
  return switchingOf(library, netlist, cells, counts, counted);
}
