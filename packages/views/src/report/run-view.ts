import { flagFor, flagOf, showFigures } from "@systole/options";
import { bits, bytes, chipTime, count, percent, perSecond, plural, wallTime } from "@systole/options/text";
import { OPTIONS } from "@systole/runner";
import { WORKLOADS } from "@systole/workloads";
import { dieWarning, furtherFigures, leadingFigures, limitsChart } from "../charts/chip-figures.ts";
import { criticalBlocks, criticalPathChart, spanName } from "../charts/critical-path.ts";
import { heatMap } from "../charts/heat-map.ts";
import { type Content, html, type Markup } from "../charts/markup.ts";
import { sharedFlags, showValue } from "./factors.ts";
import { type Column, chartGrid, clockSection, figureList, settingsLine, table } from "./page.ts";
import { isMeasured, type MeasuredRun, type SavedRun } from "./saved-run.ts";

export interface RunViewOptions {
  readonly maps: boolean;
  /** Whether it has the page to itself. Among many, a second copy of each map for saving would weigh too much. */
  readonly alone: boolean;
}

const ROWS_SHOWN = 8;

const headings = (first: string, ...rest: string[]): Column[] => [
  { heading: first, text: true },
  ...rest.map((heading) => ({ heading })),
];

export function shapeOf({ machine: { arrays, rows, columns } }: MeasuredRun): string {
  return `${arrays > 1 ? `${arrays} × ` : ""}${rows} × ${columns}`;
}

export function nameOf(run: SavedRun): string {
  if (!isMeasured(run)) return "A run that failed";
  const { preset, arch, bits: size, topology, feedback, fold } = run.machine;
  const { chips } = run.chip;
  return [
    ...[preset ?? arch, `${size} bits`, topology, feedback !== "none" && `${feedback} feedback`],
    ...[fold && `folded onto ${fold.rows} × ${fold.columns}`, chips && `on ${plural(chips.length, "chip")}`],
  ]
    .filter(Boolean)
    .join(", ");
}

/** Whether the answers can be trusted, in a few words. */
export function outcomeOf(run: SavedRun): Markup {
  if (!isMeasured(run)) return html`<span class="bad">${run.status}</span>`;
  const faults = [
    ...(run.status === "complete" ? [] : [run.status]),
    ...(run.wrong > 0 ? [`${count(run.wrong)} of ${count(run.checked)} wrong`] : []),
    ...(run.machine.proven ? [] : ["unproven design"]),
  ];
  const right =
    run.wrong === 0 && `${count(run.checked)} of ${count(run.checked)} right${faults.length > 0 ? ", " : ""}`;
  return html`${right}${faults.length > 0 && html`<span class="bad">${faults.join(", ")}</span>`}`;
}

const share = (value: number): string => `${Number((100 * value).toFixed(1))}%`;

function heatMaps({ chip: { blocks, links, criticalPath } }: MeasuredRun, settings: string | undefined): Markup[] {
  const common = { blocks, critical: criticalBlocks(criticalPath), settings };
  const buses = links
    .filter(({ from, utilisation }) => from === null && utilisation > 0)
    .toSorted((a, b) => b.utilisation - a.utilisation)
    .slice(0, ROWS_SHOWN)
    .map(({ name, utilisation }) => ({ label: name, value: utilisation }));
  const busy = blocks.map(({ utilisation }) => utilisation);
  const all = [...busy, ...buses.map(({ value }) => value)];
  const [least, most] = [all.reduce((a, b) => Math.min(a, b), 1), all.reduce((a, b) => Math.max(a, b), 0)];
  const computing = heatMap({
    ...common,
    title: `Share of ${spanName(criticalPath)} in which each block computes${buses.length > 0 ? ", or a bus or port is in use" : ""}`,
    values: busy,
    buses,
    format: share,
    domain: least < most ? [least, most] : [0, 1],
  });
  if (links.length === 0) return [computing];
  // Free links are never in use, and a bus's use belongs to no one block.
  if (links.every(({ utilisation }) => utilisation === 0) || links.some(({ from }) => from === null)) {
    const values = blocks.map(({ bitsSent }) => bitsSent);
    return [computing, heatMap({ ...common, title: "Bits that each block sends in a step", values, format: bits })];
  }
  const loads = new Map<string | null, number>();
  for (const { from, utilisation } of links) loads.set(from, Math.max(loads.get(from) ?? 0, utilisation));
  const title = `Share of ${spanName(criticalPath)} in which each block's busiest link is in use`;
  const values = blocks.map(({ name }) => loads.get(name) ?? 0);
  return [computing, heatMap({ ...common, title, values, format: share })];
}

function linkTables({ chip: { links } }: MeasuredRun): Content {
  if (links.length === 0) return undefined;
  const groups = [...new Set(links.map(({ group }) => group))].map((group) => {
    const members = links.filter((link) => link.group === group);
    const total = (key: "messages" | "bits"): number => members.reduce((sum, link) => sum + link[key], 0);
    const most = (key: "widthBits" | "utilisation"): number => members.reduce((a, link) => Math.max(a, link[key]), 0);
    return [
      group,
      count(members.length),
      plural(most("widthBits"), "bit"),
      count(total("messages")),
      bits(total("bits")),
      percent(most("utilisation")),
    ];
  });
  const busiest = links
    .toSorted((a, b) => b.busyNs - a.busyNs || b.bits - a.bits)
    .slice(0, ROWS_SHOWN)
    .map((link) => [
      link.name,
      count(link.messages),
      bits(link.bits),
      chipTime(link.busyNs),
      percent(link.utilisation),
    ]);
  return chartGrid([
    html`<div class="chart"><h3>Links, in the slowest operation</h3>${table(headings("Group", "Links", "Widest", "Messages", "Moved", "Highest use"), groups)}</div>`,
    html`<div class="chart"><h3>The busiest ${busiest.length} of ${plural(links.length, "link")}</h3>${table(headings("Link", "Messages", "Moved", "Busy", "Use"), busiest)}</div>`,
  ]);
}

function chipView(run: MeasuredRun, { maps, alone }: RunViewOptions): Markup {
  const { chip, machine } = run;
  const settings = `${nameOf(run)}: ${sharedFlags([run])}`;
  const folded = machine.fold ? `, played by ${machine.fold.rows} × ${machine.fold.columns} physical blocks` : "";
  const noMaps = html`<p class="muted">The heat maps are left out to keep the page small; report this run alone to see them.</p>`;
  return clockSection("chip", [
    figureList(leadingFigures(chip)),
    html`<p class="verdict"><b>Limited by</b> ${chip.verdict.text}</p>`,
    dieWarning(chip),
    figureList(
      [
        ["Blocks", shapeOf(run), `${plural(machine.channels, "channel")} of ${machine.width} bits${folded}`],
        ...furtherFigures(chip, machine.romBits),
        ...WORKLOADS.flatMap(({ name, figures = {} }) => showFigures(figures, Object(run)[name])),
      ],
      "small",
    ),
    html`<p class="muted">Timing: ${machine.timingProfile}. ${machine.notes.join(" ")}</p>`,
    chartGrid([criticalPathChart(chip.criticalPath, { settings }), limitsChart(chip)]),
    maps ? chartGrid(heatMaps(run, alone ? settings : undefined)) : noMaps,
    linkTables(run),
  ]);
}

function wallView({ wall, traffic, cluster }: MeasuredRun): Markup {
  const { hopLatencyUs: hop, broker } = wall;
  const hosts = wall.hosts
    .toSorted((a, b) => a.waitingSeconds - b.waitingSeconds)
    .slice(0, ROWS_SHOWN)
    .map((host) => [
      host.name,
      ...[host.computeSeconds, host.codecSeconds, host.clientSeconds, host.waitingSeconds].map(wallTime),
      count(host.messages),
      bytes(host.bytes),
    ]);
  const us = (value: number): string => wallTime(value / 1e6);
  const facts = [
    `${plural(cluster.hosts, "host")} over ${cluster.transport}, ${plural(cluster.lanes, "lane")}, ${plural(cluster.recoveries, "recovery", "recoveries")}.`,
    hop &&
      `A hop takes ${us(hop.p50)} at the median, ${us(hop.p90)} at p90 and ${us(hop.p99)} at p99${hop.clockErrorUs ? `, ± ${us(hop.clockErrorUs)}` : ""}.`,
    broker &&
      `The broker counted ${plural(broker.inMessages, "message")} in, ${count(broker.outMessages)} out and ${plural(broker.slowConsumers, "slow consumer")}.`,
  ];
  return clockSection("wall", [
    figureList([
      ["Multiplications/s", perSecond(wall.multiplicationsPerSecond)],
      ["Multiplications", count(wall.multiplications)],
      ["Run", wallTime(wall.runSeconds)],
      ["Start-up", wallTime(wall.startupSeconds)],
      ["Check", wallTime(wall.verifySeconds)],
      ["Frames", count(traffic.messages), `of ${bytes(traffic.bytes)} in all`],
    ]),
    html`<p class="verdict"><b>${wall.verdict.includes(":") && "Limited by"}</b> ${wall.verdict}</p><p class="muted">${facts.filter(Boolean).join(" ")}</p>`,
    html`<h3>${hosts.length < wall.hosts.length ? `The busiest ${hosts.length} of ${count(wall.hosts.length)} hosts` : "Hosts"}</h3>`,
    table(headings("Host", "Compute", "Codec", "Client", "Waiting", "Frames", "Sent"), hosts),
  ]);
}

function wholeCommand({ settings, workload: { command, ...workload }, version }: SavedRun): Markup {
  const flags = Object.entries({ ...workload, ...settings }).flatMap(([name, value]) => {
    const option = Object.hasOwn(OPTIONS, name) ? OPTIONS[name] : undefined;
    if (value === undefined || value === null) return [];
    if (typeof value !== "boolean") return [`${flagOf(name)} ${showValue(name, value)}`];
    return value === (option?.initial ?? false) ? [] : [option ? flagFor(name, option) : flagOf(name)];
  });
  return html`<p class="muted">Run by Systole ${version} as <code>${showValue("command", command)} ${flags.map((flag) => html`<span>${flag}</span> `)}</code></p>`;
}

/** All that one record says. */
export function runView(run: SavedRun, options: RunViewOptions): Content {
  const heading = html`<p>${outcomeOf(run)}${isMeasured(run) && run.skipped > 0 && `; ${count(run.skipped)} skipped`}${run.error && `: ${run.error}`}</p>`;
  if (!isMeasured(run)) return [heading, wholeCommand(run)];
  const failures = run.failures.slice(0, ROWS_SHOWN).map(({ id, note = "" }) => {
    const short = note.replace(/(0x[\da-f]{12})[\da-f]{20,}([\da-f]{8})/g, "$1…$2");
    return html`<li>Case ${id}: ${short}</li>`;
  });
  return [
    heading,
    settingsLine("Run with", sharedFlags([run])),
    failures.length > 0 && html`<ul>${failures}</ul>`,
    chipView(run, options),
    wallView(run),
    wholeCommand(run),
  ];
}
