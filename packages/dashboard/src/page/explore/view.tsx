import { DEVICE_NAMES } from "@systole/model/device";
import { TECHNOLOGY_NAMES } from "@systole/model/technology";
import { count } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { timesKey } from "@systole/views/charts";
import {
  adviceOf,
  columnsOf,
  designFlags,
  firstAxes,
  frontAxes,
  frontChart,
  ladder,
  remarksOf,
  searchSummary,
} from "@systole/views/front";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Form } from "../../protocol.ts";
import { Chart, Flags } from "../widgets.tsx";
import { useSearch } from "./search.ts";

// With exponents of full size, the run's operation is the one that the search ranked.
const WORK = { op: "pow", count: "8" };

interface Props {
  readonly mayStart: boolean;
  readonly machines: readonly string[] | undefined;
  onRun(form: Form): void;
}

function Front({ exploration, machines }: Pick<Props, "machines"> & { exploration: Exploration }): VNode {
  const axes = frontAxes(exploration);
  const [keys, setKeys] = useState<readonly string[]>(firstAxes(exploration));
  const [x, y] = keys.map((key) => axes.find((axis) => axis.key === key) ?? axes[0]);
  // Choosing the other axis's figure swaps the two.
  const choose = (i: number, key: string): void => setKeys(key === keys[1 - i] ? keys.toReversed() : keys.with(i, key));
  return (
    <>
      <div class="axes">
        {["Across", "Up"].map((label, i) => (
          <label key={label}>
            {label}
            <select value={keys[i]} onChange={({ currentTarget }) => choose(i, currentTarget.value)}>
              {axes.map(({ key, name }) => (
                <option key={key} value={key}>
                  {name}
                </option>
              ))}
            </select>
          </label>
        ))}
      </div>
      <Chart markup={frontChart(exploration, x, y, machines)} />
    </>
  );
}

function Found({ exploration, mayStart, machines, onRun }: Props & { exploration: Exploration }): VNode {
  const run = ({ settings }: ExploredDesign): void =>
    onRun({ ...WORK, ...Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, String(value)])) });
  const button = (design: ExploredDesign): VNode => (
    <button type="button" disabled={!mayStart} aria-label={`Run ${designFlags(design)}`} onClick={() => run(design)}>
      Run
    </button>
  );
  const onPoint = ({ target }: MouseEvent): void => {
    const index = (target as Element).getAttribute("data-design");
    if (index !== null && mayStart) run(exploration.designs[Number(index)]);
  };
  return (
    <>
      <p class="muted">{searchSummary(exploration)} Click a marked point, or Run, to run that design.</p>
      {adviceOf(exploration).map(({ design, heading, figures, commands }) => (
        <p class="advice" key={heading}>
          <span>
            <b>{heading}:</b> <Flags text={designFlags(design)} />
            <br />
            {figures[0].toUpperCase() + figures.slice(1)}
            {commands.slice(1).map((command) => (
              <code key={command}>{command}</code>
            ))}
          </span>
          {button(design)}
        </p>
      ))}
      <ul>
        {remarksOf(exploration).map((remark) => (
          <li key={remark}>{remark}</li>
        ))}
      </ul>
      {/* biome-ignore lint/a11y: the table below has a button for the keyboard */}
      <div class="fronts" onClick={onPoint}>
        <Front {...{ exploration, machines }} />
      </div>
      <h3>What more hardware buys in {exploration.goal}, in chip time (modelled)</h3>
      <div class="rungs">
        <table>
          <thead>
            <tr>
              <th />
              {columnsOf(exploration).map(([heading]) => (
                <th key={heading}>{heading}</th>
              ))}
              <th>design</th>
            </tr>
          </thead>
          <tbody>
            {ladder(exploration).map((design) => (
              <tr key={designFlags(design)}>
                <td>{button(design)}</td>
                {columnsOf(exploration).map(([heading, cell]) => (
                  <td key={heading}>{cell(design)}</td>
                ))}
                <td>
                  <Flags text={designFlags(design)} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Chart markup={timesKey(["step"])} />
    </>
  );
}

/** Stays mounted while it is hidden, so that its front is still there after a run. */
export function ExploreView({ shown, ...props }: Props & { shown: boolean }): VNode {
  const [{ progress, problem, exploration }, start, stop] = useSearch();
  const [onDevice, setOnDevice] = useState(false);
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const fields = Array.from(
      (event.currentTarget as HTMLFormElement).querySelectorAll<HTMLInputElement>("[data-name]"),
    );
    if (props.mayStart && !progress)
      void start(new URLSearchParams(fields.map(({ dataset, value }) => [dataset.name ?? "", value])));
  };
  if (!shown && !progress && !exploration) return <div hidden />;
  return (
    <section class="explore" hidden={!shown} aria-label="Explore designs">
      <h2>Which design should I build?</h2>
      <form onSubmit={submit}>
        <label>
          Bits to multiply <input data-name="bits" defaultValue="2048" maxLength={8} inputMode="numeric" />
        </label>
        <label>
          Goal
          <select data-name="goal">
            <option>latency</option>
            <option>throughput</option>
          </select>
        </label>
        <label>
          Time of
          <select data-name="crt">
            <option value="">one power</option>
            <option value="true">an RSA private key</option>
          </select>
        </label>
        <label>
          Built in
          <select
            data-name={onDevice ? "device" : "tech"}
            onChange={({ currentTarget }) => setOnDevice(DEVICE_NAMES.some((name) => name === currentTarget.value))}
          >
            {[...TECHNOLOGY_NAMES, ...DEVICE_NAMES].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        {!onDevice && (
          <label>
            Area budget <input data-name="maxArea" placeholder="such as 400mm2" maxLength={24} />
          </label>
        )}
        <label>
          Chip budget <input data-name="maxChips" placeholder="1" maxLength={3} inputMode="numeric" />
        </label>
        <label>
          Pin budget <input data-name="maxPins" placeholder="none" maxLength={10} inputMode="numeric" />
        </label>
        <button type="submit" class="primary" aria-disabled={!props.mayStart || progress !== undefined}>
          Search
        </button>
        {progress && (
          <button type="button" onClick={stop}>
            Stop
          </button>
        )}
      </form>
      {progress?.phase === "weighing" && (
        <p role="status">
          <progress /> weighed {count(progress.done)} designs
        </p>
      )}
      {progress?.phase === "checking" && (
        <p role="status">
          <progress max={progress.total} value={progress.done} /> checking {count(progress.done)} of{" "}
          {count(progress.total)} designs
        </p>
      )}
      {problem && (
        <p class="notice bad" role="alert">
          {problem}
        </p>
      )}
      {exploration && <Found exploration={exploration} {...props} />}
    </section>
  );
}
