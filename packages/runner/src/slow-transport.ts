import type { Job, Netlist } from "@systole/model";
import { count } from "@systole/options/text";
import type { RunContext } from "./context.ts";

// A host and its broker pass a few hundred thousand a second, so these take about ten seconds or more.
const MANY_MESSAGES = 2e6;

/** The frames of one batch, when every link that crosses a wire is a message. */
export function batchMessages({ components, links }: Netlist, { program }: Job): number {
  const stages = components.flatMap((component) => component.stages);
  const read = new Set(stages.flatMap(({ inputs }) => inputs));
  const byPhase: number[] = [];
  for (const { phase, outputs } of stages) {
    byPhase[phase] = (byPhase[phase] ?? 0) + outputs.filter((id) => links[id].wire && read.has(id)).length;
  }
  return program.schedule.reduce((sum, body) => sum + (byPhase[program.bodies[body].phase] ?? 0), 0);
}

/** Says once, as early as it can tell, that a run will spend long on messages that change no figure. */
export class TransportAdvice {
  private readonly notify: ((message: string) => void) | undefined;
  private messages = 0;
  private given = false;

  constructor({ settings, options }: Pick<RunContext, "settings" | "options">) {
    // Whoever names a broker, hosts or a fault of the network is studying the cluster itself.
    const { transport, nats, attach, hosts, frameLoss, linkDelay } = settings;
    const chosen = nats || attach || hosts === "per-block" || frameLoss || linkDelay;
    this.notify = transport === "nats" && !chosen ? options.notify : undefined;
  }

  /** `following` batches, none of them shorter, are known to come after this one. */
  note(netlist: Netlist, job: Job, following: number): void {
    if (!this.notify || this.given) return;
    const messages = batchMessages(netlist, job);
    this.messages += messages;
    const expected = this.messages + following * messages;
    if (expected < MANY_MESSAGES) return;
    this.given = true;
    this.notify(
      `This run will be slow: it sends about ${expected < 1e8 ? (expected / 1e6).toFixed(1) : count(expected / 1e6)} million NATS messages or more. ` +
        "--transport memory gives the same values and chip times much sooner.",
    );
  }
}
