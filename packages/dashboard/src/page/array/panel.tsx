import { percent } from "@systole/options/text";
import { describeRtl, HEAT_COLOURS, wireColour } from "@systole/views/charts";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { isLive, type RunSummary } from "../../protocol.ts";
import type { Theme } from "../theme.ts";
import { Choice, Swatch } from "../widgets.tsx";
import { findBottlenecks } from "./bottleneck.ts";
import { ArrayCanvas } from "./canvas.tsx";
import { findCritical } from "./critical.ts";
import { Inspector } from "./inspector.tsx";
import { type Colouring, colouring, type MapSource, MEASURES, type Measure } from "./measures.ts";
import { isFlat, wireGroups } from "./paint.ts";
import { Stepper } from "./stepper.tsx";

const FROM_SAMPLE: readonly Measure[] = ["wavefront", "waiting", "feedback"];

const css = (colour: string): string => (colour.startsWith("--") ? `var(${colour})` : colour);

const wireName = (group: string): string => (group === "column" ? "column links" : group);

function absence(run: RunSummary): string {
  if (run.source === "file")
    return "A record holds no values from inside the array. Run it again to step through a multiplication.";
  return isLive(run)
    ? "Values come with the hosts' first checkpoint…"
    : "The run ended without a recorded multiplication.";
}

function Legend({ colours: { title, legend } }: { colours: Colouring }): VNode {
  return (
    <div class="legend">
      <b>{title}</b>
      {"ends" in legend ? (
        <span class="ramp">
          {legend.ends[0]}
          <span>
            {HEAT_COLOURS.map((colour) => (
              <Swatch key={colour} colour={colour} />
            ))}
          </span>
          {legend.ends[1]}
        </span>
      ) : (
        legend.keys.map(([label, colour]) => (
          <span key={label}>
            <Swatch colour={css(colour)} />
            {label}
          </span>
        ))
      )}
    </div>
  );
}

export function ArrayPanel({ run, theme, ...subject }: MapSource & { run: RunSummary; theme: Theme }): VNode {
  const { picture, sample, placement } = subject;
  const critical = useMemo(() => findCritical(picture), [picture]);
  const wires = useMemo(() => wireGroups(picture), [picture]);
  const bottlenecks = useMemo(() => findBottlenecks(picture.chip), [picture]);
  const [picked, setMeasure] = useState<Measure>();
  // Waiting ends with a block's last stage, so it cannot show the feedback.
  const chosen = picked ?? (bottlenecks[0]?.group === "feedback" ? "feedback" : "waiting");
  const [nowPs, setNowPs] = useState(0);
  // The last block on the critical path is one that finishes the result.
  const [selected, select] = useState(() => Math.max(0, ...critical.blocks));
  const measures = MEASURES.filter(
    ([name]) =>
      (sample || isLive(run) || !FROM_SAMPLE.includes(name)) &&
      (name !== "feedback" || wires.includes("feedback")) &&
      (name !== "bytes" || picture.wiring.sentBits.length > 0),
  );
  const measure = measures.some(([name]) => name === chosen) ? chosen : "utilisation";
  const stepping = measure === "wavefront";
  const colours = useMemo(() => colouring(measure, subject, nowPs), [measure, picture, sample, placement, nowPs]);
  const moment = useMemo(() => (stepping && sample ? { sample, nowPs } : undefined), [stepping, sample, nowPs]);
  const move = (ps: number): void => {
    setMeasure("wavefront");
    setNowPs(ps);
  };
  return (
    <div class={isFlat(picture) ? "array-panel flat" : "array-panel"}>
      <header>
        <h3 class="clock chip">The array, in chip time</h3>
        <Choice name={`measure-${run.id}`} label="Colour by" options={measures} value={measure} onChange={setMeasure} />
      </header>
      <div class="stage">
        {sample && <Stepper {...{ sample, nowPs }} active={stepping} onMove={move} />}
        <ArrayCanvas
          {...{ picture, critical, bottlenecks, selected, moment, theme }}
          colouring={colours}
          onSelect={select}
        />
      </div>
      <div class="side">
        <div class="legends">
          {bottlenecks.map(({ group, share }) => (
            <p class="bottleneck" key={group}>
              <i class="wire" style={{ background: wireColour(group) }} />
              <b>Bottleneck: {wireName(group)}</b>, {percent(share)} of the critical path
            </p>
          ))}
          {colours ? <Legend colours={colours} /> : <p class="muted">{absence(run)}</p>}
          <div class="legend">
            {wires.map((group) => (
              <span key={group}>
                <i class="wire" style={{ background: wireColour(group) }} />
                {wireName(group)}
              </span>
            ))}
            {picture.chip.chips && (
              <span>
                <i class="wire edge" />
                chip edge
              </span>
            )}
            {picture.rtl && (
              <span>
                <b aria-hidden="true">◤</b> in Verilog: {describeRtl(picture.rtl, picture.chip.blocks.length)}
              </span>
            )}
            {picture.machine.fold && (
              <span class="muted">Thin lines divide a block into the logical ones that it plays.</span>
            )}
            {critical.blocks.size + critical.crossings.length > 0 ? (
              <span>
                <i class="wire critical" />
                critical path
              </span>
            ) : (
              <span class="muted">The critical path stays in a unit that several blocks have a copy of.</span>
            )}
            {moment && moment.sample.transfers.length > 0 && (
              <span>
                <i class="dot" />
                value in flight
              </span>
            )}
          </div>
        </div>
        <Inspector
          {...subject}
          id={run.id}
          selected={selected}
          critical={critical.blocks.has(selected)}
          nowPs={stepping ? nowPs : Number.POSITIVE_INFINITY}
          absence={absence(run)}
        />
      </div>
    </div>
  );
}
