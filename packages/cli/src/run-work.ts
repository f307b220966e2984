import type { MeteredFile } from "@systole/formats/files";
import { plural } from "@systole/options/text";
import type { Outcome, RunOptions, Session, Settings, Task } from "@systole/runner";
import { describeTally, sections, summarise } from "@systole/views/terminal";
import { EXIT } from "./exit-status.ts";
import type { Invocation } from "./invocation.ts";
import { openJournal } from "./journal.ts";
import { finishAll, openRecordings } from "./recordings.ts";
import { describeProgress } from "./terminal/progress.ts";

export interface CommandTask extends Task, Pick<RunOptions, "onResult"> {
  /** The file that the cases are streamed from. */
  readonly source?: Pick<MeteredFile, "shareRead"> | undefined;
}

/** One run on an open session, with progress on the terminal and the files that the flags ask for. */
async function runOnSession(invocation: Invocation, session: Session, work: CommandTask): Promise<Outcome> {
  const recordings = await openRecordings(invocation.flags);
  const journal = await openJournal(invocation, session.settings, work.workload).catch(async (error) => {
    await recordings.close(undefined).catch(() => {});
    throw error;
  });
  const { status } = invocation;
  const { source, total } = work;
  const isPiped = source !== undefined && source.shareRead === undefined;
  const awaitCases = (): void => status.showOnce("Waiting for cases");
  if (isPiped) awaitCases();
  else status.show("Planning the machine");
  const outcome = await session.run(work.items, {
    workload: work.workload,
    onResult: work.onResult,
    observers: recordings.observers,
    journal,
    onStart: (hosts) => status.show(hosts ? `Starting ${plural(hosts, "host")}` : "Looking for hosts"),
    onProgress(progress) {
      if (isPiped && !progress.allRead && progress.checked === progress.read) awaitCases();
      else status.show(describeProgress(progress, total, source?.shareRead));
    },
  });
  status.clear();
  // A file that cannot be finished must not cost the results too.
  const failure = await finishAll([() => journal?.close(), () => recordings.close(outcome.record)]).catch(
    (error: Error) => error,
  );
  return { ...outcome, failure: outcome.failure ?? failure ?? undefined };
}

export function runWork(invocation: Invocation, settings: Settings, work: CommandTask): Promise<Outcome> {
  return invocation.withSession(settings, (session) => runOnSession(invocation, session, work));
}

/** For a command whose stdout is something else. With --quiet, only wrong results are told. */
export function summariseToStderr(invocation: Invocation, { record, tally }: Outcome): void {
  const wanted = !invocation.has("quiet") && !invocation.has("json");
  const style = invocation.styleFor(process.stderr);
  if (record && wanted) process.stderr.write(summarise(record, style));
  else if (tally.wrong > 0 || (wanted && tally.checked > 0))
    process.stderr.write(sections([["Results", describeTally(tally)]], style.columns));
}

/** Call it last, after printing what finished: it throws the run's failure, if there was one. */
export function exitStatusOf({ failure, tally }: Outcome): number {
  if (failure) throw failure;
  return tally.wrong > 0 ? EXIT.wrong : EXIT.ok;
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}
