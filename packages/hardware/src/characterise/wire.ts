import { ACTIVITY, type Technology } from "@systole/model/technology";
import type { Buffer, Library, Metal } from "../kit/index.ts";
import type { Tools } from "../tools/tools.ts";
import { readDelaysNs, reportPath, staJob } from "./synthesise.ts";

const SPACINGS_MM = [0.125, 0.25, 0.5, 1, 2, 4];
/** Up to about this resistance, the best spacing is among those. It shrinks with the square root of more. */
const SPACED_OHMS_PER_MM = 1000;
const MOST_BUFFERS = 48;
const REPEATERS = 4;

interface Span {
  readonly buffer: Buffer;
  readonly mm: number;
  /** The repeater alone, with the span's capacitance on it. */
  readonly gateNs: number;
}

/** Times a line of repeaters for every buffer and spacing. The last repeater's delay is that of a long line's. */
function timeSpans(tools: Tools, library: Library, metal: Metal): Promise<Span[]> {
  const step = Math.ceil(library.buffers.length / MOST_BUFFERS);
  const buffers = library.buffers.filter((_, i) => i % step === 0);
  const halvings = Math.max(0, Math.round(Math.log2(metal.ohmsPerMm / SPACED_OHMS_PER_MM) / 2));
  const spans = buffers.flatMap((buffer) => SPACINGS_MM.map((mm) => ({ buffer, mm: mm / 2 ** halvings })));
  const lines = spans.flatMap((span) => [REPEATERS, REPEATERS + 1].map((length) => ({ ...span, length })));
  const net = (line: number, i: number): string =>
    i === 0 ? `in${line}` : i === lines[line].length ? `out${line}` : `span${line}_${i}`;
  const stages = (line: number): number[] => [...Array(lines[line].length).keys()];
  const body = lines.flatMap(({ buffer: { cell, input, output } }, line) => [
    `input in${line}; output out${line};`,
    ...stages(line).map(
      (i) => `${cell} repeater${line}_${i} (.${input}(${net(line, i)}), .${output}(${net(line, i + 1)}));`,
    ),
  ]);
  const loads = lines.flatMap(({ mm }, line) =>
    stages(line)
      .slice(1)
      .map((i) => `set_load ${(mm * metal.pfPerMm) / library.unitPf} [get_nets ${net(line, i)}]\n`),
  );
  const reports = lines.map((_, line) => reportPath([`in${line}`, `out${line}`]));
  const ports = lines.map((_, line) => `in${line}, out${line}`);
  const netlist = `module circuit (${ports.join(", ")});\n${body.join("\n")}\nendmodule\n`;
  return tools.run({
    ...staJob(library, netlist, {}, [...loads, ...reports].join("")),
    read(output) {
      const delaysNs = readDelaysNs(output, library, lines.length);
      return spans.map((span, i) => ({ ...span, gateNs: delaysNs[2 * i + 1] - delaysNs[2 * i] }));
    },
  });
}

/** A wire with the repeaters that make it fastest, and what each further reader adds to it. */
export async function measureWire(
  tools: Tools,
  library: Library,
  metal: Metal,
): Promise<Pick<Technology, "wireMm" | "wireTap">> {
  const { ohmsPerMm, pfPerMm } = metal;
  // Elmore's delay: a span's resistance sees half of its own capacitance, and all of the next repeater's.
  const nsPerMm = ({ buffer, mm, gateNs }: Span): number =>
    gateNs / mm + (Math.LN2 * ohmsPerMm * ((mm * pfPerMm) / 2 + buffer.inputPf)) / 1000;
  const spans = await timeSpans(tools, library, metal);
  const best = spans.reduce((a, b) => (nsPerMm(b) < nsPerMm(a) ? b : a));
  const line = spans.filter(({ buffer }) => buffer === best.buffer);
  const [near, far] = [line[0], line[line.length - 1]];
  const nsPerPf = (far.gateNs - near.gateNs) / ((far.mm - near.mm) * pfPerMm) + (Math.LN2 * ohmsPerMm * best.mm) / 2000;
  const [tap] = library.buffers;
  const energyPj = (pf: number): number => (ACTIVITY * pf * library.volts ** 2) / 2;
  return {
    wireMm: {
      source: `${best.buffer.cell} every ${best.mm} mm, timed by OpenSTA, plus Elmore's delay. ${metal.source}`,
      delayNs: nsPerMm(best),
      areaUm2: best.buffer.areaUm2 / best.mm,
      energyPj: energyPj(pfPerMm + best.buffer.inputPf / best.mm),
    },
    wireTap: {
      source: `One ${tap.cell} as a load on that wire`,
      delayNs: nsPerPf * tap.inputPf,
      areaUm2: tap.areaUm2,
      energyPj: energyPj(tap.inputPf),
    },
  };
}
