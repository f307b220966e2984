import { isatty } from "node:tty";
import type { BlockRtl } from "@systole/cluster";
import { leadingZeroWarning, values } from "@systole/options";
import { Interrupted, type Log, type Session, type Settings, withSession } from "@systole/runner";
import { paragraphs, type SummaryStyle } from "@systole/views/terminal";
import { curveRemarks } from "@systole/workloads";
import type { Command } from "commander";
import { type Flags, readFlag, readFlags } from "./config.ts";
import { exit, noteStopSignal, STOP_SIGNALS } from "./exit.ts";
import { EXIT } from "./exit-status.ts";
import { withNatsUrl } from "./nats-url.ts";
import { stdoutLost } from "./stdout.ts";
import { columnsOf } from "./terminal/columns.ts";
import { StatusLine } from "./terminal/status-line.ts";

// Stopping takes milliseconds, unless the command is stuck on a pipe. Children follow us regardless.
const GRACE_MS = 5000;
/** These wait for work, so their silence is no delay. */
const SERVICES = ["host", "worker", "dashboard"];
const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

type Logger = Log & { warn(message: string): void; warn(fields: object, message: string): void };

/** One use of the CLI: its flags, its terminal, and what Ctrl-C must stop. */
export class Invocation {
  readonly flags: Flags;
  readonly args: readonly string[];
  readonly log: Logger | undefined;
  readonly status = new StatusLine();
  private readonly said = new Set<string>();
  private readonly stop = new AbortController();

  private constructor(flags: Flags, args: readonly string[], log: Logger | undefined) {
    this.flags = flags;
    this.args = args;
    this.log = log;
    stdoutLost.addEventListener("abort", () => this.abort(stdoutLost.reason));
  }

  static async start(command: Command): Promise<Invocation> {
    const flags = withNatsUrl(await readFlags(command), command);
    const level = readFlag(flags, "logLevel", values.choice(LOG_LEVELS));
    if (!level) return new Invocation(flags, command.args, undefined);
    const { default: pino } = await import("pino");
    return new Invocation(flags, command.args, pino({ level, base: null }, process.stderr));
  }

  /**
   * Aborted at the first Ctrl-C or SIGTERM, or when stdout is lost. From the first use on, the
   * signals no longer end the process at once.
   */
  get interrupted(): AbortSignal {
    for (const signal of STOP_SIGNALS)
      if (!process.listeners(signal).includes(this.interrupt)) process.on(signal, this.interrupt);
    return this.stop.signal;
  }

  /** A switch such as --json. */
  has(name: string): boolean {
    return readFlag(this.flags, name, values.flag) ?? false;
  }

  /** A sentence for the user: plain on stderr, or a warning when there is a log. */
  readonly notify = (message: string): void => {
    this.status.clear();
    if (this.log) this.log.warn(message);
    // A script that reads stderr finds each message on one line.
    else process.stderr.write(process.stderr.isTTY ? paragraphs([message], columnsOf(process.stderr)) : `${message}\n`);
  };

  /** A caveat of a result. It is wrapped as the result is, and said once. */
  caution(caveat: string): void {
    if (this.said.has(caveat)) return;
    this.said.add(caveat);
    this.status.clear();
    if (this.log) this.log.warn(caveat);
    else process.stderr.write(paragraphs([caveat], columnsOf(process.stderr), "  "));
  }

  /** Text for people goes to stdout. With --json it goes to stderr, unless --quiet. */
  show(text: (columns: number) => string): void {
    const json = this.has("json");
    const stream = json ? process.stderr : process.stdout;
    if (!json || !this.has("quiet")) stream.write(text(columnsOf(stream)));
  }

  /** For a summary that goes to that stream. */
  styleFor(stream: NodeJS.WriteStream): SummaryStyle {
    return { columns: columnsOf(stream), verbose: this.has("verbose"), said: this.said };
  }

  /** Warns, even under --quiet, of each number in a value or a comma list that may have been meant as hex. */
  checkZeros(value: unknown, name: string): void {
    for (const text of [value].flat().flatMap((item) => (typeof item === "string" ? item.split(",") : []))) {
      const warning = leadingZeroWarning(text, name);
      if (warning) this.notify(warning);
    }
  }

  /** The user's Verilog block, if the command line names one. */
  async blockRtl(): Promise<BlockRtl | undefined> {
    const files = this.flags.values.blockRtl;
    if (!Array.isArray(files)) return undefined;
    const { openBlockRtl } = await import("@systole/hardware/block");
    return openBlockRtl({ files, notify: this.notify, signal: this.interrupted });
  }

  /** Runs `work` on a session, which is closed afterwards, and at once on an interrupt. */
  async withSession<T>(settings: Settings, work: (session: Session) => Promise<T>): Promise<T> {
    const { interrupted: signal, notify, log, status } = this;
    return withSession(settings, { signal, notify, log, blockRtl: await this.blockRtl() }, (session) =>
      work(session).finally(() => status.clear()),
    );
  }

  private readonly interrupt = (signal: NodeJS.Signals): void => {
    noteStopSignal(signal);
    this.abort(new Interrupted());
  };

  // npm passes on the terminal's signal, so one Ctrl-C can arrive twice.
  private abort(reason: Error): void {
    if (this.stop.signal.aborted) return;
    setTimeout(() => exit(EXIT.interrupted), GRACE_MS).unref();
    this.stop.abort(reason);
  }
}

/** Sees to it that no wait of the command is silent for long. */
function startStatus(invocation: Invocation, name: string): void {
  const { flags, args, status } = invocation;
  const level = readFlag(flags, "logLevel", values.choice(LOG_LEVELS));
  const isMuted = invocation.has("quiet") || (level && LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf("info"));
  const mayBeTypedAt = isatty(0) && (name === "rsa" || [...args, ...Object.values(flags.values)].includes("-"));
  status.start(mayBeTypedAt ? "" : `Working on ${name}`, isMuted ? "nothing" : level ? "log" : "lines");
}

/** Makes `run` the command's action. It returns the exit status. */
export function action(
  command: Command,
  run: (invocation: Invocation, args: readonly string[]) => Promise<number>,
): Command {
  return command.action(async () => {
    const invocation = await Invocation.start(command);
    invocation.checkZeros(invocation.flags.values.mod, invocation.flags.nameOf("mod"));
    const { flags, status } = invocation;
    const name = (command.parent?.parent ? command.parent : command).name();
    if (!SERVICES.includes(name)) startStatus(invocation, name);
    // A command with --verbose prints a summary, which has these remarks already.
    if (!command.options.some(({ long }) => long === "--verbose") && !invocation.has("quiet"))
      for (const remark of curveRemarks(flags.values)) invocation.caution(`${remark}.`);
    process.exitCode = await run(invocation, command.args).finally(() => status.stop());
  });
}
