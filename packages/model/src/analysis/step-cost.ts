import { Arena, CountingKernel, Scope } from "@systole/kernel";
import type { LoadedMachine } from "../machine.ts";
import { type Link, linkBits, type Netlist, wireBits } from "../netlist.ts";
import { RegisterFile, Sequencer } from "../registers.ts";

/**
 * Fires the stages of one multiplication, with their ROM, on a kernel that counts. A component
 * that several blocks repeat counts once for each, as it does on the chip.
 */
export function channelMultiplications({ machine, roms }: LoadedMachine): number {
  const { blocks, components, ways } = machine.netlist();
  const kernel = new CountingKernel(new Scope(new Arena()));
  const reductions = Array.from({ length: ways }, () => ({ a: 0, b: 1, to: 0 }));
  const bodies = [{ phase: 0, local: [], reductions }];
  const program = { registers: 2, bodies, schedule: [0], control: new Uint8Array(), outputs: [0] };
  // With no lanes, every plane is empty and nothing is read or written.
  const sequencer = new Sequencer(kernel, kernel.scope, program, 0);
  const counts = components.map(({ id, stages }) => {
    const registers = new RegisterFile(sequencer, kernel.channels(roms()[id].moduli ?? new BigUint64Array()));
    kernel.multiplications = 0;
    for (const { operation, args, inputs, outputs, phase } of stages) {
      if (phase === 0)
        machine.operations[operation](kernel, roms()[id], args)({ inputs, outputs, stride: 0, slot: 0, registers });
    }
    return kernel.multiplications;
  });
  return blocks.flatMap((block) => block.components).reduce((sum, id) => sum + counts[id], 0) / ways;
}

/** The links that move values between blocks, without those that only hand one to a bus or a mesh, or take it through a port. */
function movingLinks({ links }: Netlist): Set<Link> {
  return new Set(links.filter(({ wire, carries }) => wire && !wire.stub && carries === undefined));
}

/** The bits that each component sends in a step of one multiplication. Those on a bus are its drivers'. */
export function bitsSent({ components, links }: Netlist): number[] {
  const sent = components.map(() => 0);
  for (const { phase, inputs, outputs } of components.flatMap(({ stages }) => stages)) {
    for (const link of phase === 0 ? outputs.map((id) => links[id]) : []) {
      if (!link.wire || link.wire.stub || link.carries !== undefined) continue;
      for (const source of link.wire.bus ? inputs.map((id) => links[links[id].carries ?? id]) : [link])
        sent[source.writer] += linkBits(source);
    }
  }
  return sent;
}

/** The bits that cross between blocks in one multiplication. A broadcast counts once. */
export function bitsMoved(netlist: Netlist): number {
  const moving = movingLinks(netlist);
  const written = netlist.components.flatMap(({ stages }) =>
    stages.flatMap(({ phase, outputs }) => (phase === 0 ? outputs : [])),
  );
  return (
    written.reduce((sum, id) => sum + (moving.has(netlist.links[id]) ? linkBits(netlist.links[id]) : 0), 0) /
    netlist.ways
  );
}

/**
 * The data pins of the block that has the most, over all the wires that it drives or reads. A wire
 * has as many as its rate needs at `pinBitsPerSecond` each, and never more than one for each bit.
 */
export function mostPins({ blocks, components, links }: Netlist, pinBitsPerSecond = 0): number {
  const numbers = new Map<string, number>();
  const pins: number[] = [];
  const wireOf = links.map(({ id, carries = id }) => {
    const link = links[carries];
    const { wire } = link;
    if (!wire || wire.stub) return -1;
    const number = numbers.get(wire.name) ?? pins.push(0) - 1;
    numbers.set(wire.name, number);
    pins[number] = Math.max(pins[number], Math.min(wireBits(link), Math.ceil(wire.bitsPerSecond / pinBitsPerSecond)));
    return number;
  });
  const countedIn = new Int32Array(pins.length).fill(-1);
  const pinsOf = (ids: readonly number[], block: number): number =>
    ids.reduce((sum, id) => {
      const wire = wireOf[id];
      if (wire < 0 || countedIn[wire] === block) return sum;
      countedIn[wire] = block;
      return sum + pins[wire];
    }, 0);
  return blocks.reduce((most, block, i) => {
    let sum = 0;
    for (const id of block.components) {
      if (components[id].edge) continue;
      for (const { inputs, outputs } of components[id].stages) sum += pinsOf(inputs, i) + pinsOf(outputs, i);
    }
    return Math.max(most, sum);
  }, 0);
}
