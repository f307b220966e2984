import { overruledNotes } from "../technology-option.ts";
import type { ClockedArray } from "./clocked/array.ts";
import type { SorOptions } from "./options.ts";
import type { SorShape } from "./shape.ts";
import type { TimingProfile } from "./timing-profile.ts";

/** `timing` is missing under a clock. */
export function sorNotes(
  { design, fold, isRow }: SorShape,
  blockChannels: number,
  options: SorOptions,
  timing: TimingProfile | undefined,
): string[] {
  const found: string[] = [];
  const shape = timing?.measuredOn;
  const { feedbackLink } = options;
  if (timing && shape && (shape.width !== design.width || shape.blockChannels !== blockChannels)) {
    found.push(`The delays of ${timing.name} are for ${shape.blockChannels} × ${shape.width}-bit blocks.`);
  }
  if ((options.ways ?? 1) > 1) {
    found.push("Right-to-left squares and multiplies side by side on two arrays, so it takes twice the hardware.");
  }
  if (options.topology === "row" && options.feedback !== "ideal") {
    found.push("A row's elements keep their own results, so --feedback has no effect.");
  } else if (
    timing &&
    !options.tech &&
    options.feedback !== "ideal" &&
    feedbackLink.latencyPs === 0 &&
    feedbackLink.bitsPerSecond === Infinity
  ) {
    found.push(
      `Links are free, so --feedback ${options.feedback} takes no time; set --link-latency or --link-bandwidth.`,
    );
  }
  if (options.topology === "row" && (options.columnLatency ?? options.columnBandwidth)) {
    found.push("A row has no column links, so their flags have no effect; the --link flags set its bus.");
  }
  if (
    (options.topology === "row" || options.feedback === "ideal") &&
    (options.feedbackLatency ?? options.feedbackBandwidth)
  ) {
    found.push("Only an array's --feedback bus or mesh takes time, so the feedback's latency and rate have no effect.");
  }
  if (options.shareGamma && (isRow || fold.columns.length === 1))
    found.push("This machine already makes each γ only once, so --share-gamma has no effect.");
  if (!timing) return found;
  if (options.tech) found.push(...overruledNotes({ "--timing": options.timing, "--clock": options.cyclePs }));
  else if (options.timing && options.cyclePs)
    found.push("--timing gives this machine's delays, so --clock has no effect.");
  return found;
}

export function clockNotes({ cyclePs, slowest }: ClockedArray, options: SorOptions): string[] {
  const found = options.timing ? ["--pipeline gives this machine's delays in cycles, so --timing has no effect."] : [];
  if (slowest && slowest.ps > cyclePs) {
    const mhz = Number((1e6 / slowest.ps).toPrecision(4));
    found.push(`--clock is faster than the ${mhz} MHz that the technology allows the slowest stage (${slowest.name}).`);
  }
  return found;
}
