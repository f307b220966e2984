import type { Picture, Sample } from "@systole/study";
import type { Critical } from "./critical.ts";
import { along, type Geometry, type Point } from "./geometry.ts";
import type { Colouring } from "./measures.ts";

export interface Scene {
  readonly picture: Picture;
  readonly geometry: Geometry;
  readonly critical: Critical;
  readonly colouring: Colouring | undefined;
  readonly selected: number;
  /** Set to show the values that are on the wires at that moment. */
  readonly moment: { readonly sample: Sample; readonly nowPs: number } | undefined;
}

type Context = CanvasRenderingContext2D;
/** Turns a theme's variable into its colour, and leaves other colours alone. */
type Ink = (colour: string) => string;

const LABELLED_FROM_PX = 58;

const WIRE_COLOURS = ["--wire", "#009e73", "#cc79a7"];

/** The colour of each group of wires. Feedback has the one that it has in the critical path's chart. */
export function wireColours({ wiring }: Picture): Map<string, string> {
  const groups = [...new Set(wiring.routes.map(({ group }) => group))];
  return new Map(
    groups.map((group, i) => [group, group === "feedback" ? "--feedback" : WIRE_COLOURS[i % WIRE_COLOURS.length]]),
  );
}

function trace(context: Context, line: readonly Point[]): void {
  context.moveTo(...line[0]);
  for (let i = 1; i < line.length; i++) context.lineTo(...line[i]);
}

function traceArrow(context: Context, line: readonly Point[], size: number): void {
  const [[fromX, fromY], [x, y]] = line.slice(-2);
  const [dx, dy] = [Math.sign(x - fromX) * size, Math.sign(y - fromY) * size];
  trace(context, [
    [x - dx - 0.7 * dy, y - dy - 0.7 * dx],
    [x, y],
    [x - dx + 0.7 * dy, y - dy + 0.7 * dx],
  ]);
}

function paintWires(context: Context, ink: Ink, { picture, geometry, critical }: Scene): void {
  const { courses, pitch, cellWidth } = geometry;
  const gap = pitch[0] - cellWidth;
  const thickness = Math.max(0.6, Math.min(1.75, pitch[0] / 22));
  const stroke = (routes: readonly number[], colour: string, width: number, withBranches: boolean): void => {
    context.beginPath();
    for (const { trunk, branches, direct } of routes.map((route) => courses[route])) {
      trace(context, trunk);
      if (direct && gap >= 12) traceArrow(context, trunk, Math.min(6, gap / 3));
      if (withBranches) for (const branch of branches) trace(context, branch);
    }
    Object.assign(context, { strokeStyle: ink(colour), lineWidth: width, lineJoin: "round" });
    context.stroke();
  };
  const { routes } = picture.wiring;
  for (const [group, colour] of [...wireColours(picture)].reverse()) {
    stroke(
      [...routes.keys()].filter((route) => routes[route].group === group),
      colour,
      thickness,
      true,
    );
  }
  stroke([...critical.routes], "--text", thickness + 1.25, false);
}

function paintIndices(context: Context, ink: Ink, { picture, geometry }: Scene): void {
  const { cells, pitch, cellWidth, cellHeight } = geometry;
  const [across, down] = pitch.map((size) => 2 ** Math.max(0, Math.ceil(Math.log2(20 / size))));
  Object.assign(context, { fillStyle: ink("--muted"), font: `11px ${ink("--font")}`, textBaseline: "middle" });
  for (const [i, { array, row, column }] of picture.chip.blocks.entries()) {
    const { x, y } = cells[i];
    context.textAlign = "center";
    if (row === 0 && column % across === 0) context.fillText(String(column), x, y - cellHeight / 2 - 9);
    context.textAlign = "right";
    if (column === 0 && array === 0 && row % down === 0) context.fillText(String(row), x - cellWidth / 2 - 6, y);
  }
}

function isDark(colour: string): boolean {
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140;
}

function paintBlocks(context: Context, ink: Ink, { picture, geometry, colouring }: Scene): void {
  const { cells, cellWidth: width, cellHeight: height } = geometry;
  for (const [i, { x, y }] of cells.entries()) {
    const colour = ink(colouring?.colours[i] ?? "--idle");
    context.fillStyle = colour;
    if (width < 12) {
      context.fillRect(x - width / 2, y - height / 2, width, height);
      continue;
    }
    context.beginPath();
    context.roundRect(x - width / 2, y - height / 2, width, height, Math.min(7, width / 8));
    context.fill();
    if (width < LABELLED_FROM_PX) continue;
    Object.assign(context, {
      fillStyle: isDark(colour) ? "#fff" : "#111",
      textAlign: "center",
      font: `600 13px ${ink("--font")}`,
    });
    context.fillText(picture.chip.blocks[i].name, x, y - 8, width - 8);
    context.font = `11px ${ink("--font")}`;
    const text = colouring?.text(i) ?? "";
    if (context.measureText(text).width < width - 4) context.fillText(text, x, y + 10);
  }
}

function paintDot(context: Context, [x, y]: Point, radius: number, fill: string, edge: string): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: Math.min(1.25, radius / 2.5) });
  context.fill();
  context.stroke();
}

function paintMarks(context: Context, ink: Ink, { geometry, critical, selected, moment }: Scene): void {
  const { cells, courses, cellWidth: width, cellHeight: height } = geometry;
  const radius = Math.max(1.8, Math.min(4.5, width / 5));
  for (const block of critical.blocks) {
    const { x, y } = cells[block];
    paintDot(context, [x, width < LABELLED_FROM_PX ? y : y - height / 2 + 9], radius, "#fff", "#000");
  }
  for (const [route, readyPs, departPs, arrivalPs] of moment?.sample.transfers ?? []) {
    if (!moment || moment.nowPs < readyPs || moment.nowPs >= arrivalPs || moment.nowPs < departPs || !courses[route])
      continue;
    const place = along(courses[route].trunk, (moment.nowPs - departPs) / (arrivalPs - departPs));
    paintDot(context, place, radius + 0.75, ink("--value"), ink("--paper"));
  }
  const { x, y } = cells[selected];
  for (const [colour, lineWidth] of [
    ["--paper", 5],
    ["--value", 2.5],
  ] as const) {
    context.beginPath();
    context.roundRect(x - width / 2 - 2, y - height / 2 - 2, width + 4, height + 4, Math.min(9, 2 + width / 8));
    Object.assign(context, { strokeStyle: ink(colour), lineWidth });
    context.stroke();
  }
}

export function paint(canvas: HTMLCanvasElement, scene: Scene): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const [width, height] = [scene.geometry.width, scene.geometry.height].map((size) =>
    Math.ceil(size * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.style.width = `${width / devicePixelRatio}px`;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  const style = getComputedStyle(canvas);
  const known = new Map<string, string>();
  const ink: Ink = (colour) => {
    if (!known.has(colour)) known.set(colour, colour.startsWith("--") ? style.getPropertyValue(colour).trim() : colour);
    return known.get(colour) ?? colour;
  };
  for (const layer of [paintWires, paintIndices, paintBlocks, paintMarks]) layer(context, ink, scene);
}
