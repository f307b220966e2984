import { percent } from "@systole/options/text";
import type { Picture } from "@systole/runner";
import {
  criticalPathChart,
  furtherFigures,
  leadingFigures,
  limitsChart,
  type ShownFigure,
  spanName,
} from "@systole/views/charts";
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { RunDetails, RunSummary } from "../protocol.ts";
import { ArrayPanel } from "./array/panel.tsx";
import { Proof } from "./proof.tsx";
import { chipName, machineName, workName } from "./run-names.ts";
import type { Theme } from "./theme.ts";
import { Chart, Figures } from "./widgets.tsx";

export function ChipFigures({ picture: { chip } }: { picture: Picture }): VNode {
  return (
    <section class="card chip" aria-label="Chip time">
      <h3 class="clock chip">
        Chip time <span>modelled: what the hardware would take</span>
      </h3>
      <Figures figures={leadingFigures(chip)} />
      <p class="verdict">
        <b>Limited by</b> {chip.verdict.text}
      </p>
      {chip.dieRemark && (
        <p class="verdict">
          <b>Too large.</b> {chip.dieRemark}
        </p>
      )}
    </section>
  );
}

export function ChipDetails(props: { run: RunSummary; picture: Picture; details: RunDetails; theme: Theme }): VNode {
  const { run, picture, details, theme } = props;
  const { machine, chip } = picture;
  const settings = `${machineName(run)}, ${chipName(run)}; ${workName(run)}`;
  const path = useMemo(() => criticalPathChart(chip.criticalPath, { settings }), [chip, settings]);
  const limits = useMemo(() => limitsChart(chip), [chip]);
  const busy = chip.blocks.reduce((sum, block) => sum + block.utilisation, 0) / chip.blocks.length;
  const figures: ShownFigure[] = [
    ...furtherFigures(chip, machine.romBits),
    ["Blocks busy", percent(busy), `of ${spanName(chip.criticalPath)}`],
    ...(run.figures ?? []),
  ];
  // The parts of a run arrive one by one, so for a moment some may belong to its previous machine.
  const sample = details.sample?.blocks.length === chip.blocks.length ? details.sample : undefined;
  const placement = details.placement?.length === chip.blocks.length ? details.placement : undefined;
  return (
    <section class="card chip" aria-label="The array">
      <ArrayPanel key={`${machine.bits} ${chip.blocks.length}`} {...{ run, picture, sample, placement, theme }} />
      <div class="halves">
        <Chart markup={path} />
        <div class="design">
          {limits && <Chart markup={limits} />}
          <h4>Design</h4>
          <Proof machine={machine} open />
          <p class="muted">
            Timing: {machine.timingProfile}. {machine.notes.join(" ")}
          </p>
        </div>
      </div>
      <Figures figures={figures} small />
    </section>
  );
}
