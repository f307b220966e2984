import { area, bits, chipTime, count, energy, perSecond, wallTime } from "@systole/options/text";
import { criticalPathBars, timesKey } from "@systole/views/charts";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { FormField, RunDetails, RunSummary } from "../protocol.ts";
import type { PageState } from "./client.ts";
import { chipName, machineName } from "./run-names.ts";
import { Chart } from "./widgets.tsx";

type Row = readonly [
  label: string,
  read: (details: RunDetails) => number | undefined,
  format: (value: number) => string,
];

const CHIP: readonly Row[] = [
  ["Multiplication", ({ picture }) => picture?.chip.multiplyNs, chipTime],
  ["Step", ({ picture }) => picture?.chip.stepNs, chipTime],
  ["Interval", ({ picture }) => picture?.chip.intervalNs, chipTime],
  ["Operation", ({ picture }) => picture?.chip.operationNs, chipTime],
  ["Operations/s", ({ picture }) => picture?.chip.operationsPerSecond ?? undefined, perSecond],
  ["Area", ({ picture }) => picture?.chip.areaMm2, area],
  ["Energy", ({ picture }) => picture?.chip.energyNj, energy],
  ["Bits moved", ({ picture }) => picture?.chip.bitsMoved, bits],
  ["Pins on a block", ({ picture }) => picture?.chip.pins, count],
  ["Blocks", ({ picture }) => picture?.machine.blocks, count],
  ["ROM", ({ picture }) => picture?.machine.romBits, bits],
];
const WALL: readonly Row[] = [
  ["Multiplications/s", ({ live }) => live && live.pulse.multiplications / live.pulse.runSeconds, perSecond],
  ["Median hop", ({ live }) => live?.pulse.wall.hopLatencyUs?.p50, (us) => wallTime(us / 1e6)],
];

interface Props {
  readonly runs: readonly RunSummary[];
  readonly fields: readonly FormField[];
}

/** The settings in which two runs differ. */
function Differences({ runs, fields }: Props): VNode {
  const labels = new Map(runs.flatMap(({ chosen }) => chosen.map(({ name, label }) => [name, label])));
  const rows = [...labels].flatMap(([name, label]) => {
    const field = fields.find((candidate) => candidate.name === name);
    const [a, b] = runs.map(({ chosen, machine, workload }) => {
      if (machine && (name === "bits" || name === "arch")) return String(machine[name]);
      const setting = chosen.find((candidate) => candidate.name === name);
      if (setting) return setting.value || "yes";
      if (typeof workload.op === "string" && field?.ops.includes(workload.op) === false) return "–";
      return field?.ticked ? "no" : field?.usual || "default";
    });
    return a === b ? [] : [{ name, label, a, b }];
  });
  return (
    <tbody class="differences">
      <tr>
        <th colspan={4} class="clock">
          {rows.length > 0 ? "Settings that differ" : "The settings are the same"}
        </th>
      </tr>
      {rows.map(({ name, label, a, b }) => (
        <tr key={name}>
          <th scope="row">{label}</th>
          <td>{a}</td>
          <td>{b}</td>
          <td />
        </tr>
      ))}
    </tbody>
  );
}

export function Comparison({ runs, fields, details }: Props & { details: PageState["details"] }): VNode {
  const both = runs.map(({ id }) => details[id] ?? {});
  const bars = useMemo(
    () =>
      criticalPathBars(
        runs.flatMap((run, i) => {
          const path = both[i].picture?.chip.criticalPath;
          return path ? [{ label: `Run ${run.number}: ${machineName(run)}, ${chipName(run)}`, path }] : [];
        }),
        { settings: "" },
      ),
    both.map(({ picture }) => picture),
  );
  const rows = (heading: string, tone: string, list: readonly Row[]): VNode => (
    <tbody>
      <tr>
        <th colspan={4} class={`clock ${tone}`}>
          {heading}
        </th>
      </tr>
      {list.map(([label, read, format]) => {
        const [a, b] = both.map(read);
        if (!a && !b) return null;
        return (
          <tr key={label}>
            <th scope="row">{label}</th>
            <td>{a ? format(a) : "–"}</td>
            <td>{b ? format(b) : "–"}</td>
            <td>{a && b ? `${Number((b / a).toPrecision(3))}×` : "–"}</td>
          </tr>
        );
      })}
    </tbody>
  );
  return (
    <section class="card comparison" aria-label="Comparison">
      <table>
        <thead>
          <tr>
            <td />
            {runs.map(({ number }) => (
              <th key={number}>Run {number}</th>
            ))}
            <th>
              Run {runs[1].number} ÷ run {runs[0].number}
            </th>
          </tr>
        </thead>
        <Differences {...{ runs, fields }} />
        {rows("Chip time, modelled", "chip", CHIP)}
        {rows("Wall time, measured", "wall", WALL)}
      </table>
      <div class="design">
        <Chart markup={bars} />
        <Chart markup={timesKey(["multiplication", "step", "interval", "operation"])} />
      </div>
    </section>
  );
}
