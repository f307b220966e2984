import { bytes, count, percent, perSecond, plural, wallTime } from "@systole/options/text";
import type { HostRecord } from "@systole/runner";
import { compact, lineChart, type ShownFigure } from "@systole/views/charts";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { isLive, type Reading, type RunDetails, type RunSummary } from "../protocol.ts";
import { Chart, Figures, Swatch } from "./widgets.tsx";

type Live = NonNullable<RunDetails["live"]>;

const TIME_PARTS: readonly (readonly [label: string, colour: string, seconds: (host: HostRecord) => number])[] = [
  ["arithmetic", "var(--wall)", (host) => host.computeSeconds],
  ["messaging", "var(--messaging)", (host) => host.codecSeconds + host.clientSeconds],
  ["waiting", "var(--idle)", (host) => host.waitingSeconds],
];
const RECENT_READINGS = 4;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const hop = (us: number): string => wallTime(us / 1e6);

export function WallFigures({ run, live }: { run: RunSummary; live: Live | undefined }): VNode {
  const pulse = live?.pulse.runSeconds ? live.pulse : undefined;
  const recent = isLive(run) ? (live?.history.slice(-RECENT_READINGS) ?? []) : [];
  const recentRate = recent.reduce((sum, reading) => sum + reading.multiplicationsPerSecond, 0) / recent.length;
  const latency = pulse?.wall.hopLatencyUs;
  const rate = pulse && (recent.length > 0 ? recentRate : pulse.multiplications / pulse.runSeconds);
  const figures: ShownFigure[] = [
    ["Multiplications/s", rate === undefined || !pulse?.multiplications ? "–" : perSecond(rate)],
    ["Run time", pulse ? wallTime(pulse.runSeconds) : "–"],
    ...(latency ? [["Median hop", hop(latency.p50), "host to host"] as const] : []),
    ...(pulse?.recoveries ? [["Recoveries", count(pulse.recoveries)] as const] : []),
  ];
  return (
    <section class="card wall" aria-label="Wall time">
      <h3 class="clock wall">
        Wall time <span>measured: this emulation</span>
      </h3>
      <Figures figures={figures} />
      {pulse && (
        <p class="verdict">
          {pulse.wall.verdict.includes(":") && <b>Limited by</b>} {pulse.wall.verdict}
        </p>
      )}
    </section>
  );
}

function Charts({ history }: { history: readonly Reading[] }): VNode {
  const charts = useMemo(() => {
    const common = {
      height: 130,
      x: { label: "wall time", format: (seconds: number) => `${Number(seconds.toFixed(1))} s` },
    };
    const hops = (i: number): [number, number][] =>
      history.flatMap(({ seconds, hopUs }) => (hopUs ? [[seconds, hopUs[i]]] : []));
    const rate = history.map((reading) => [reading.seconds, reading.multiplicationsPerSecond] as const);
    const latency = [
      { label: "median", points: hops(0) },
      { label: "99th percentile", points: hops(1) },
    ];
    return [
      lineChart({
        ...common,
        title: "Throughput",
        y: { label: "multiplications/s", format: compact },
        series: [{ label: "", points: rate }],
      }),
      ...(hops(0).length > 0
        ? [
            lineChart({
              ...common,
              title: "Hop latency",
              y: { label: "writer to reader", format: hop, log: true },
              series: latency,
            }),
          ]
        : []),
    ];
  }, [history]);
  return (
    <div class="halves">
      {charts.map((markup, i) => (
        <Chart key={i} markup={markup} />
      ))}
    </div>
  );
}

function HostRow({ host, blocks }: { host: HostRecord; blocks: number }): VNode {
  const total = TIME_PARTS.reduce((sum, [, , seconds]) => sum + seconds(host), 0) || 1;
  const shares = TIME_PARTS.map(([label, , seconds]) => `${label} ${percent(seconds(host) / total)}`).join(", ");
  return (
    <tr>
      <th scope="row">
        {host.name} {host.pid !== null && <span class="muted">pid {host.pid}</span>}{" "}
        {!host.alive && <b class="bad">lost</b>}
      </th>
      <td>{count(blocks)}</td>
      <td class="wide">
        <div class="shares" role="img" aria-label={shares} title={shares}>
          {TIME_PARTS.map(([label, colour, seconds]) => (
            <i key={label} style={{ background: colour, flexGrow: seconds(host) / total }} />
          ))}
        </div>
      </td>
      <td>{count(host.messages)}</td>
      <td>{bytes(host.bytes)}</td>
    </tr>
  );
}

export function WallDetails(props: { run: RunSummary; live: Live; placement: readonly string[] | undefined }): VNode {
  const { run, live, placement } = props;
  const { wall, traffic, lanes, recoveries, recoveryCauses } = live.pulse;
  const blocks = useMemo(() => {
    const counts = new Map<string, number>();
    for (const host of placement ?? []) counts.set(host, (counts.get(host) ?? 0) + 1);
    return counts;
  }, [placement]);
  const hosts = wall.hosts.toSorted((a, b) => byName(a.name, b.name));
  const alive = wall.hosts.filter((host) => host.alive).length;
  return (
    <section class="card wall" aria-label="The cluster">
      <h3 class="clock wall">
        The cluster, in wall time{" "}
        <span>
          {plural(alive, "host")} over {run.transport}, {plural(lanes, "lane")}; {plural(traffic.messages, "frame")},{" "}
          {bytes(traffic.bytes)}
        </span>
      </h3>
      {live.history.length > 1 && <Charts history={live.history} />}
      <div class="scroll">
        <table class="hosts">
          <thead>
            <tr>
              <th>Host</th>
              <th>Blocks</th>
              <th class="wide">
                {TIME_PARTS.map(([label, colour]) => (
                  <span key={label}>
                    <Swatch colour={colour} />
                    {label}{" "}
                  </span>
                ))}
              </th>
              <th>Frames</th>
              <th>Sent</th>
            </tr>
          </thead>
          <tbody>
            {hosts.map((host, i) => (
              <HostRow key={i} host={host} blocks={host.alive ? (blocks.get(host.name) ?? 0) : 0} />
            ))}
          </tbody>
        </table>
      </div>
      {recoveries > 0 && (
        <section class="recoveries" aria-label="Recoveries">
          <h4>
            {plural(recoveries, "recovery", "recoveries")}
            {recoveries > recoveryCauses.length && `, of which ${recoveryCauses.length} are listed`}
          </h4>
          <ul class="scroll">
            {recoveryCauses.map((cause, i) => (
              <li key={i}>{cause}</li>
            ))}
          </ul>
        </section>
      )}
    </section>
  );
}
