import { Random } from "@systole/rns";
import { readSettings, Workshop } from "@systole/runner";
import { ANY_POWER } from "@systole/workloads";
import { ListedCases } from "../../runner/src/cases/case-set.ts";
import { orderFor } from "../../runner/src/cases/orders.ts";

const origins = new WeakMap();

export function machineOf(options) {
  const settings = readSettings({ linkLatency: "1.5ns", linkBandwidth: "10Gb/s", ...options });
  const workshop = new Workshop(settings);
  const machine = workshop.machineFor(ANY_POWER);
  origins.set(machine, { workshop, settings });
  return machine;
}

/** Exponentiations of several lengths on a new modulus. */
export function powBatch(machine, seed, lanes, exponentBits, modulusEach = false) {
  const random = new Random(seed);
  const modulus = () => {
    const drawn = random.fullBits(machine.description.bits);
    // A Montgomery machine needs one that shares no factor with its bases.
    return machine.suits(drawn) ? drawn : modulus();
  };
  const m = modulus();
  const a = Array.from({ length: lanes }, () => random.below(m));
  const b = a.map((_, lane) => random.fullBits(exponentBits - (lane % exponentBits)));
  const cases = a.map((base, lane) => ({
    ...ANY_POWER,
    a: base,
    b: b[lane],
    m: modulusEach && lane > 0 ? modulus() : m,
  }));
  const loaded = machine.load(m);
  const { workshop, settings } = origins.get(machine);
  const set = new ListedCases(cases.map((item, position) => ({ item, position })));

  const order = orderFor(set, machine, workshop, settings);
  return { loaded, job: workshop.recipeFor(ANY_POWER).job(cases, loaded), order, cases, a, b, m };
}
