// The replay and the advice, on costs that are made up so that the answers can be worked out on paper.
import { readSettings } from "@systole/runner";
import { readStress } from "@systole/workloads";
import { describe, expect, test } from "vitest";
import { fitCosts } from "../src/forecast/fit-costs.ts";
import { forecastPoints } from "../src/forecast/forecast.ts";
import { replay } from "../src/forecast/replay.ts";
import { oneComputer } from "../src/forecast/seats.ts";
import { Specimen } from "../src/forecast/specimen.ts";
import { readSites } from "../src/forecast-options/index.ts";

const NOTHING = { wakeUs: 0, frameUs: 0, byteUs: 0 };
const FREE = { host: NOTHING, broker: NOTHING, crowding: 1, coldness: 0 };

function work(options) {
  const settings = readSettings(options);
  return { settings, specimen: new Specimen(settings, readStress({ exponentBits: 64, ...options }, settings)) };
}

describe("a step of the 3 × 3 chain", () => {
  const { specimen } = work({ bits: 128 });
  function step({ hosts = 1, direct = false, lanes = 1, stepUs = 0, batches = 1, delayUs = 0, costs = {}, site = {} }) {
    const seats = { ...oneComputer(hosts, 64), ...site };
    const [{ load }] = specimen.loads(seats, direct, lanes, stepUs);
    return replay({ ...load, batches, delayUs }, { ...FREE, ...costs }, seats, 20);
  }

  test("takes three hops over nats, however many batches share the wait, and one between whole columns", () => {
    expect(step({ delayUs: 1000, batches: 4 }).stepUs).toBe(3000);
    expect(step({ delayUs: 1000, hosts: 3, direct: true }).stepUs).toBe(1000);
  });

  test("crosses the network once a hop, and only for feedback where a computer has whole columns", () => {
    expect(step({ hosts: 9, site: { computers: 9, latencyUs: 100 } }).stepUs).toBe(300);
    expect(step({ hosts: 9, site: { computers: 3, latencyUs: 100 } }).stepUs).toBe(100);
  });

  test("sends nine frames, and receives six partial sums and three results", () => {
    const cost = { ...NOTHING, frameUs: 1 };
    expect(step({ costs: { host: cost } }).stepUs).toBe(18);
    // On nine hosts, each result goes to the three of its row.
    expect(step({ hosts: 9, costs: { broker: cost }, site: { cores: 1 } }).stepUs).toBe(9 + 6 + 3 * 3);
    // One of three brokers relays two sums, sends its result to a host and two routes, and relays two results.
    expect(step({ hosts: 9, costs: { broker: cost }, site: { computers: 3, cores: 1 } }).brokerCoreUs).toBe(4 + 4 + 4);
  });

  test("wakes a lone host and the broker three times each", () => {
    const cost = { ...NOTHING, wakeUs: 10 };
    expect(step({ costs: { host: cost, broker: cost } }).stepUs).toBeCloseTo(60, 5);
  });

  test("fills each computer's port with two copies of its result", () => {
    // Four planes of 100 lanes, Systole's header and NATS's line, at a byte a microsecond.
    const { portUs, stepUs } = step({
      hosts: 3,
      direct: true,
      lanes: 100,
      batches: 8,
      site: { computers: 3, bitsPerSecond: 8e6 },
    });
    expect(portUs).toBeCloseTo(8 * 2 * (4 * specimen.planeBytes(100) + 40 + 55), 5);
    expect(stepUs / portUs).toBeLessThan(1.05);
  });

  test("is all of the arithmetic on one host, and more in all when each host repeats the operand units", () => {
    expect(step({ direct: true, stepUs: 900, batches: 2 }).stepUs).toBeCloseTo(1800, 5);
    const spread = step({ hosts: 3, direct: true, stepUs: 900 }).stepUs;
    expect(spread).toBeGreaterThan(300);
    expect(spread).toBeLessThan(900);
    expect(step({ hosts: 3, direct: true, stepUs: 900, site: { cores: 1 } }).stepUs).toBeCloseTo(3 * spread, 5);
  });

  test("takes four times as long on a quarter of a core, whether a quota or other replicas leave it that", () => {
    for (const site of [{ cores: 0.25 }, { cores: 2, sharers: 8 }])
      expect(step({ direct: true, stepUs: 900, site }).stepUs).toBeCloseTo(3600, 5);
  });
});

test("the fit finds costs again from the times that they give", () => {
  const { specimen } = work({ bits: 256 });
  const truth = {
    host: { wakeUs: 8, frameUs: 1.5, byteUs: 3e-4 },
    broker: { wakeUs: 50, frameUs: 1, byteUs: 1e-4 },
    crowding: 1,
    coldness: 0.3,
  };
  const seats = oneComputer(1, 1);
  const replayed = (lanes, batches) => (costs) =>
    replay({ ...specimen.loads(seats, false, lanes, 0)[0].load, batches, delayUs: 0 }, costs, seats, 4);
  const observations = [replayed(1, 1), replayed(1, 8), replayed(1000, 1)].map((each) => ({
    step: { wallUs: each(truth).stepUs, hostUs: each(truth).hostUs },
    replayed: each,
  }));
  const unseen = replayed(300, 3);
  for (const key of ["stepUs", "hostUs"])
    expect(unseen(fitCosts(observations))[key] / unseen(truth)[key]).toBeCloseTo(1, 1);
});

test("the broker's own time gives its costs, which a second core hides from the rate", () => {
  const { specimen } = work({ bits: 256 });
  const host = { wakeUs: 20, frameUs: 0.6, byteUs: 1.5e-4 };
  const truth = { host, broker: { ...host, byteUs: 4e-5 }, crowding: 1.2, coldness: 0.2 };
  const seats = oneComputer(1, 2);
  const { load } = specimen.loads(seats, false, 1000, 2000)[0];
  const replayed = (costs) => replay({ ...load, batches: 16, delayUs: 0 }, costs, seats, 4);
  const { stepUs, hostUs, brokerUs } = replayed(truth);
  const errorWith = (measuredUs) => {
    const costs = fitCosts([{ step: { wallUs: stepUs, hostUs, brokerUs: measuredUs }, replayed }]);
    return Math.abs(replayed(costs).brokerUs / brokerUs - 1);
  };
  expect(errorWith(brokerUs)).toBeLessThan(0.1);
  expect(errorWith(0)).toBeGreaterThan(0.3);
});

describe("a forecast", () => {
  const samples = [1, 1024].map((lanes) => ({ lanes, stepUs: 10 * lanes, batchUs: 0 }));
  const calibration = {
    ...FREE,
    arithmetic: { samples, loadUs: 0, warmUpUs: 0 },
    commandUs: 0,
    coldStartUs: 0,
    warmUpUs: 0,
    linkLoadUs: 0,
    checkUs: 0,
    caseUs: 0,
    timerUs: 0,
  };
  async function points(options, site, count = 64, changes = {}) {
    const { settings, specimen } = work({ bits: 256, op: "mul", ...options });
    const sites = readSites({ cores: 1, networkLatency: "0", networkBandwidth: "unlimited", ...site }, String);
    return forecastPoints(settings, { specimen, calibration: { ...calibration, ...changes }, count }, sites);
  }

  test("of 10 µs a lane in memory is 100,000 a second, on any number of machines", async () => {
    expect(await points({ transport: "memory" }, { machines: "1,8" }, 1000)).toMatchObject(
      [1, 8].map((machines) => ({
        machines,
        cores: 1,
        hosts: 1,
        multiplicationsPerSecond: 100_000,
        limit: "arithmetic",
      })),
    );
  });

  test("counts the design's loading once, and no more warming than a run is long enough for", async () => {
    const rate = async (transport, start, changes = {}) => {
      const arithmetic = { ...calibration.arithmetic, ...start };
      const [point] = await points({ transport, hosts: 1 }, { machines: 1 }, 100, { arithmetic, ...changes });
      return point.multiplicationsPerSecond;
    };
    // 1,000 µs of arithmetic. Only new processes have a cold start, and their warming is not the coordinator's.
    expect(await rate("memory", { loadUs: 3000 }, { coldStartUs: 1000 })).toBe(25_000);
    expect(await rate("hybrid", { loadUs: 3000, warmUpUs: 1e9 }, { coldStartUs: 1000 })).toBe(20_000);
    const { linkCount } = work({ bits: 256, op: "mul" }).specimen.loaded.machine;
    expect(await rate("hybrid", {}, { linkLoadUs: 1000 / linkCount })).toBe(50_000);
    // A long warm-up leaves all of it 2.5 times as slow, and a short one is paid in full.
    expect(await rate("memory", { warmUpUs: 1e9 })).toBe(40_000);
    expect(await rate("memory", { warmUpUs: 250 })).toBe(80_000);
  });

  test("counts the checks that run beside later batches", async () => {
    // Two batches of 100: 2,000 µs of arithmetic, and 500 µs to check the first.
    const [point] = await points({ transport: "memory", lanes: 100, batches: 2 }, { machines: 1 }, 200, { checkUs: 5 });
    expect(point.multiplicationsPerSecond).toBe(80_000);
  });

  test("names latency, the network's bandwidth, the coordinator or a short run where that takes the time", async () => {
    // Five hops of 10 ms, and 640 µs of arithmetic.
    const [delayed] = await points({ linkDelay: "10ms", hosts: 1 }, { machines: 1 });
    expect(delayed).toMatchObject({ limit: "latency", multiplicationsPerSecond: 1260 });
    const limit = async (...args) => (await points(...args))[0].limit;
    expect(await limit({ op: "pow", replicas: 1 }, { machines: 4, networkBandwidth: "1Mb/s" })).toBe(
      "network bandwidth",
    );
    expect(await limit({}, { machines: 1 }, 64, { commandUs: 1e6 })).toBe("coordinator");
    expect(await limit({}, { machines: 1 }, 64, { coldStartUs: 1e6 })).toBe("warm-up");
    expect(await limit({ hosts: 25 }, { machines: 1 })).toBe("cores");
    expect(await limit({ hosts: 25 }, { machines: 5 }, 64, { broker: { ...NOTHING, frameUs: 1000 } })).toBe("broker");
    expect(await limit({ hosts: 1 }, { machines: 1 }, 64, { host: { ...NOTHING, frameUs: 1000 } })).toBe(
      "messaging in the hosts",
    );
    expect(await limit({ hosts: 1 }, { machines: 1, cores: 4 }, 64, { broker: { ...NOTHING, frameUs: 1000 } })).toBe(
      "broker",
    );
  });

  test("gives each core a replica, which pays for its share of the checks", async () => {
    const rate = async (...args) => (await points(...args))[0].best.multiplicationsPerSecond;
    expect(await rate({}, { machines: 1, cores: 4 })).toBe(400_000);
    expect(await rate({}, { machines: 1, cores: 4 }, 64, { checkUs: 10 })).toBe(200_000);
    expect(await rate({}, { machines: 4 }, 64, { checkUs: 10 })).toBe(200_000);
    const [checking] = await points({}, { machines: 4 }, 64, { checkUs: 100 });
    expect(checking.best.limit).toBe("making and checking cases");
  });

  test("takes a share of a core to compute as a crowded core does", async () => {
    const rate = async (cores) =>
      (await points({ transport: "memory" }, { machines: 1, cores }, 1000, { crowding: 2 }))[0]
        .multiplicationsPerSecond;
    expect([await rate(1), await rate("0.25")]).toEqual([100_000, 12_500]);
  });

  test("follows the run in how many replicas have work", async () => {
    // 768 cases are three batches, so eight hosts form three replicas. 256 are one, and the array is split.
    expect(await points({ transport: "hybrid" }, { machines: 8 }, 768)).toMatchObject([{ hosts: 8, replicas: 3 }]);
    expect(await points({ transport: "hybrid" }, { machines: 8 }, 256)).toMatchObject([{ hosts: 8, replicas: 1 }]);
  });

  test("advises no more computers than the coordinator can serve", async () => {
    // At 2 µs an answer it takes 500,000 a second, which five hosts of 100,000 supply.
    const [{ best }] = await points({}, { machines: 64 });
    expect(best).toMatchObject({ machines: 5, replicas: 5, multiplicationsPerSecond: 500_000, limit: "coordinator" });
    // An answer and its check are 128 hex digits, so 1 Mb/s brings under 1,000 a second.
    const [far] = await points({}, { machines: 8, networkBandwidth: "1Mb/s" });
    expect(far.best).toMatchObject({ transport: "memory", machines: 1 });
  });

  test("gives for its advice the rate that a long run with those settings gets", async () => {
    const [{ best }] = await points({ op: "pow" }, { machines: 8 });
    const { hosts, replicas, lanes, batches, transport, machines, multiplicationsPerSecond } = best;
    expect([transport, replicas]).toEqual(["hybrid", 8]);
    const settings = { op: "pow", hosts, replicas, lanes, batches, transport };
    const [followed] = await points(settings, { machines }, 10 * replicas * lanes * batches);
    expect(followed.multiplicationsPerSecond).toBe(multiplicationsPerSecond);
  });
});
