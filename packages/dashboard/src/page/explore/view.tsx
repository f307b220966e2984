import { count } from "@systole/options/text";
import type { Exploration, ExploredDesign } from "@systole/study/explore";
import { timesKey } from "@systole/views/charts";
import { adviceOf, DESIGN_COLUMNS, designFlags, frontChart, ladder, paceOf, searchSummary } from "@systole/views/front";
import type { VNode } from "preact";
import type { Form } from "../../protocol.ts";
import { Chart, Flags } from "../widgets.tsx";
import { useSearch } from "./search.ts";

// A few short exponents show the design at work within seconds.
const WORK = { op: "pow", count: "8", exponentBits: "32" };

interface Props {
  readonly mayStart: boolean;
  readonly machines: readonly string[] | undefined;
  onRun(form: Form): void;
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
      {adviceOf(exploration).map(({ design, heading, figures }) => (
        <p class="advice" key={heading}>
          <span>
            <b>{heading}:</b> <Flags text={designFlags(design)} />
            <br />
            {figures}
          </span>
          {button(design)}
        </p>
      ))}
      {/* biome-ignore lint/a11y: the table below has a button for the keyboard */}
      <div class="fronts" onClick={onPoint}>
        <Chart markup={frontChart(exploration, paceOf(exploration), machines)} />
        <Chart markup={frontChart(exploration, "energyNj", machines)} />
      </div>
      <h3>What more area buys in {exploration.goal}, in chip time (modelled)</h3>
      <div class="rungs">
        <table>
          <thead>
            <tr>
              <th />
              {DESIGN_COLUMNS.map(([heading]) => (
                <th key={heading}>{heading}</th>
              ))}
              <th>design</th>
            </tr>
          </thead>
          <tbody>
            {ladder(exploration).map((design) => (
              <tr key={designFlags(design)}>
                <td>{button(design)}</td>
                {DESIGN_COLUMNS.map(([heading, cell]) => (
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
      <Chart markup={timesKey(["step", "interval"])} />
    </>
  );
}

/** Stays mounted while it is hidden, so that its front is still there after a run. */
export function ExploreView({ shown, ...props }: Props & { shown: boolean }): VNode {
  const [{ progress, problem, exploration }, start, stop] = useSearch();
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
          Area budget <input data-name="maxArea" placeholder="such as 400mm2" maxLength={24} />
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
      {progress && (
        <p role="status">
          <progress max={progress.total || 1} value={progress.done} /> {progress.phase} {count(progress.done)} of{" "}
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
