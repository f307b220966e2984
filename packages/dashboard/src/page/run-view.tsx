import { count, percent, wallTime } from "@systole/options/text";
import type { Pulse } from "@systole/runner";
import type { VNode } from "preact";
import { useErrorBoundary, useRef } from "preact/hooks";
import { type Form, isLive, type RunDetails, type RunSummary } from "../protocol.ts";
import { ChipDetails, ChipFigures } from "./chip-view.tsx";
import { chipName, clusterName, machineName, outcome, workName } from "./run-names.ts";
import type { Theme } from "./theme.ts";
import { WallDetails, WallFigures } from "./wall-view.tsx";
import { Command } from "./widgets.tsx";

interface Props {
  readonly run: RunSummary;
  readonly details: RunDetails;
  readonly theme: Theme;
  readonly mayStart: boolean;
  onCancel(): void;
  onReuse(form: Form): void;
}

const SOURCES = { form: "", broker: "seen on the broker", file: "from a saved record" };

function progressText(run: RunSummary, pulse: Pulse | undefined): string {
  if (!pulse) return isLive(run) ? "Starting the hosts…" : "";
  const { done, total, checked, wrong, runSeconds } = pulse;
  const right = `${count(checked - wrong)} of ${count(checked)} right`;
  if (!isLive(run) && (!total || total <= checked)) return checked > 0 ? right : "no case finished";
  // The cases of a batch finish together, so the share of the work runs ahead of their count.
  const finished = `${count(checked)}${total ? ` of ${count(total)}` : ""} finished${checked > 0 ? `; ${right}` : ""}`;
  if (!total) return finished;
  const share = `${percent(done / total)} of the work`;
  if (!isLive(run)) return `stopped at ${share}; ${finished}`;
  const left =
    done > 0 && runSeconds > 1 ? `, about ${wallTime(Math.ceil((runSeconds * (total - done)) / done))} left` : "";
  return `${share}${left}; ${finished}`;
}

function Failures({ pulse: { failures, wrong } }: { pulse: Pulse }): VNode {
  return (
    <section class="notice bad failures" aria-label="Wrong results">
      <b>Wrong results{wrong > failures.length && `: the first ${failures.length} of ${count(wrong)}`}</b>
      <ul>
        {failures.map(({ id, note }, i) => (
          <li key={i}>
            <code>{id}</code> {note?.replace(/(0x[\da-f]{12})[\da-f]{20,}([\da-f]{8})/g, "$1…$2")}
          </li>
        ))}
      </ul>
    </section>
  );
}

export function RunView({ run, details, theme, mayStart, onCancel, onReuse }: Props): VNode {
  const [broken] = useErrorBoundary();
  const { picture, live } = details;
  const { word, tone } = outcome(run);
  const { form } = run;
  const article = useRef<HTMLElement>(null);
  const cancel = (): void => {
    onCancel();
    // The button is about to go.
    article.current?.focus({ preventScroll: true });
  };
  if (broken)
    return (
      <p class="notice bad">
        Run {run.number} cannot be drawn ({String(broken)}); its data may be damaged.
      </p>
    );
  return (
    <article class="run" aria-label={`Run ${run.number}`} tabIndex={-1} ref={article}>
      <header>
        <div>
          <h2>
            <span class="muted">Run {run.number}</span> {run.machine && machineName(run)}{" "}
            <span class={`badge ${tone}`} role="status">
              {word}
            </span>{" "}
            <span class="settings">{chipName(run)}</span>
          </h2>
          <p class="muted">
            {[workName(run), clusterName(run), SOURCES[run.source], progressText(run, live?.pulse)]
              .filter(Boolean)
              .join(" · ")}
          </p>
        </div>
        <div class="actions">
          {isLive(run) && run.source === "form" && (
            <button type="button" disabled={!mayStart} onClick={cancel}>
              Cancel
            </button>
          )}
          {form && mayStart && !isLive(run) && (
            <button type="button" onClick={() => onReuse(form)}>
              Copy to the form
            </button>
          )}
          {run.hasRecord && (
            <a class="button" href={`records/${run.id}`} download>
              Download the record
            </a>
          )}
        </div>
        <progress
          class={isLive(run) ? "" : "over"}
          aria-label="Progress"
          value={run.progress ?? (isLive(run) ? undefined : 0)}
        />
      </header>
      {run.error && run.status !== "interrupted" && (
        <p class="notice bad" role="alert">
          {run.error}
        </p>
      )}
      {live && live.pulse.failures.length > 0 && <Failures pulse={live.pulse} />}
      {picture && (
        <>
          <div class="clocks">
            <ChipFigures picture={picture} />
            <WallFigures run={run} live={live} />
          </div>
          <ChipDetails {...{ run, theme, picture }} details={details} />
        </>
      )}
      {live && <WallDetails run={run} live={live} placement={details.placement} />}
      {run.command && <Command text={run.command} />}
    </article>
  );
}
