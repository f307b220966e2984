import { planMachine, resourcesOn } from "@systole/machines";
import { quickFigures } from "@systole/model";
import { readSettings } from "@systole/runner";
import { explore } from "@systole/study/explore";

export function search(values) {
  const source = { values, nameOf: (name) => name, isPath: () => false, loadFiles: async (point) => point };
  return explore(source, { signal: new AbortController().signal });
}

export const upTo = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A design's area and step, without the search's own scales. Undefined if it is refused, unproven or vast. */
export function weigh(options) {
  try {
    const settings = readSettings(options);
    const registers = settings.schedule === "window" ? 16 : 2;
    const machine = planMachine(settings, { registers, inFlight: settings.inFlight });
    if (!machine.description.proven || machine.linkCount > 6000) return undefined;
    const { stepNs } = quickFigures(machine.netlist(), settings);
    const fits = resourcesOn(settings.device, machine)?.fits;
    return { areaMm2: machine.placed?.().cost.areaMm2, fits, stepNs, description: machine.description };
  } catch (error) {
    if (error.name === "InputError") return undefined;
    throw error;
  }
}

/** Every fold of an array, or every number of Rowers. */
export function sizesOf({ rows, columns, montgomery }) {
  if (montgomery) return upTo(1, montgomery.baseSize).map((rowers) => ({ rowers }));
  return upTo(1, rows).flatMap((row) => upTo(1, columns).map((column) => ({ fold: `${row}x${column}` })));
}
