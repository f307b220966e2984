import { percent } from "@systole/options/text";
import type { VNode } from "preact";
import { isLive } from "../protocol.ts";
import type { Client } from "./client.ts";
import { chipName, clusterName, machineName, outcome, workName } from "./run-names.ts";

export function RunList({ client }: { client: Client }): VNode | null {
  const { runs, shown } = client.state;
  if (runs.length === 0) return null;
  return (
    <nav aria-label="Runs">
      <h2>Runs</h2>
      <ul>
        {runs.map((run) => {
          const { word, tone } = outcome(run);
          const isShown = shown.includes(run.id);
          const beside = isShown ? shown.filter((id) => id !== run.id) : [shown[0], run.id];
          return (
            <li key={run.id} class={isShown ? "shown" : ""}>
              <button type="button" class="open" aria-current={isShown} onClick={() => client.turnTo([run.id])}>
                <b>
                  <span class="muted">{run.number}</span> {machineName(run)}
                </b>
                <span>{chipName(run)}</span>
                <span class="muted">{[workName(run), clusterName(run)].filter(Boolean).join(" · ")}</span>
              </button>
              <span class={tone}>{isLive(run) && run.progress !== null ? percent(run.progress) : word}</span>
              {beside.length > 0 && (
                <button
                  type="button"
                  class="quiet"
                  aria-label={`${isShown ? "Close" : "Compare with"} run ${run.number}`}
                  onClick={() => client.turnTo(beside)}
                >
                  {isShown ? "Close" : "Compare"}
                </button>
              )}
            </li>
          );
        })}
      </ul>
    </nav>
  );
}
