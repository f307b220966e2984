import type { Picture, Sample } from "@systole/runner";
import { wireColour } from "@systole/views/charts";
import type { Bottleneck } from "./bottleneck.ts";
import type { Critical } from "./critical.ts";
import { along, type Geometry, type Point, wayOf } from "./geometry.ts";
import type { Colouring } from "./measures.ts";
import { chipOutlines } from "./outlines.ts";

export interface Scene {
  readonly picture: Picture;
  readonly geometry: Geometry;
  readonly critical: Critical;
  readonly bottlenecks: readonly Bottleneck[];
  readonly colouring: Colouring | undefined;
  readonly selected: number;
  /** Set to show the values that are on the wires at that moment. */
  readonly moment: { readonly sample: Sample; readonly nowPs: number } | undefined;
}

type Lines = readonly (readonly Point[])[];
type Context = CanvasRenderingContext2D;
/** Turns a theme's variable into its colour, and leaves other colours alone. */
type Ink = (colour: string) => string;

const LABELLED_FROM_PX = 58;
const BUS_PX = 8;
const LEAST_LOGICAL_PX = 3;

/** Whether all the physical blocks are in one row. */
export function isFlat({ machine }: Picture): boolean {
  return (machine.fold ?? machine).rows === 1;
}

export function wireGroups({ wiring }: Picture): string[] {
  return [...new Set(wiring.routes.map(({ group }) => group))];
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

function paintWires(context: Context, ink: Ink, { picture, geometry, critical, bottlenecks }: Scene): void {
  const { courses, pitch, cellWidth } = geometry;
  const gap = pitch[0] - cellWidth;
  const thickness = isFlat(picture) ? 1.5 : Math.max(0.5, Math.min(1.75, pitch[0] / 22));
  const stroke = (lines: Lines, arrows: Lines, colour: string, width: number): void => {
    context.beginPath();
    for (const line of lines) trace(context, line);
    if (gap >= 12) for (const line of arrows) traceArrow(context, line, Math.min(6, gap / 3));
    Object.assign(context, { strokeStyle: ink(colour), lineWidth: width, lineJoin: "round" });
    context.stroke();
  };
  const ways = critical.crossings.map((crossing) => wayOf(geometry, ...crossing) ?? []);
  const groups = wireGroups(picture).reverse();
  const isSlow = (group: string): boolean => bottlenecks.some((bottleneck) => bottleneck.group === group);
  const paintGroup = (group: string, width: number): void => {
    const own = courses.filter((_, route) => picture.wiring.routes[route].group === group);
    const [entries, colour] = [own.flatMap((course) => course.entries), wireColour(group)];
    const branches = own.flatMap((course) => course.branches);
    stroke(branches, entries, colour, width);
    // A bus has the lanes around the array to itself, so its trunk can be heavier still.
    const trunks = own.map(({ trunk }) => trunk);
    stroke(trunks, [], colour, isSlow(group) && own.length <= 2 ? BUS_PX : width);
  };
  // In a single row, buses are told apart by colour, so there the critical path is a casing around them.
  const cased = isFlat(picture);
  if (cased) stroke(ways, [], "--text", thickness + 2.5);
  for (const group of groups.filter((name) => !isSlow(name))) paintGroup(group, thickness);
  for (const group of groups.filter(isSlow)) paintGroup(group, Math.min(2.5 * thickness, Math.max(thickness, gap / 2)));
  // Over a bottleneck it is thin, and leaves that its colour.
  for (const slow of cased ? [true] : [false, true]) {
    const taken = critical.crossings.flatMap(([route], i) =>
      isSlow(picture.wiring.routes[route].group) === slow ? [{ way: ways[i], arrow: !courses[route].between }] : [],
    );
    const arrows = taken.filter(({ arrow }) => arrow && !cased).map(({ way }) => way);
    stroke(
      taken.map(({ way }) => way),
      arrows,
      "--text",
      slow ? Math.min(1.25, thickness) : thickness + 1.25,
    );
  }
}

function paintChips(context: Context, ink: Ink, { picture, geometry }: Scene): void {
  context.beginPath();
  for (const { left, top, right, bottom } of chipOutlines(picture.chip.blocks, geometry))
    context.roundRect(left, top, right - left, bottom - top, Math.min(10, geometry.cellWidth / 5));
  Object.assign(context, { strokeStyle: ink("--text"), lineWidth: 1.25 });
  context.setLineDash([5, 3]);
  context.stroke();
  context.setLineDash([]);
}

function paintIndices(context: Context, ink: Ink, { picture, geometry }: Scene): void {
  const { cells, pitch, cellWidth, cellHeight } = geometry;
  const [across, down] = pitch.map((size) => 2 ** Math.max(0, Math.ceil(Math.log2(20 / size))));
  Object.assign(context, { fillStyle: ink("--muted"), font: `11px ${ink("--font")}` });
  for (const [i, { name, array, row, column }] of picture.chip.blocks.entries()) {
    const { x, y } = cells[i];
    // Units are numbered as they are named: a Cox before the Rowers has no number.
    const number = Number(/\d+$/.exec(name)?.[0]);
    context.textAlign = "center";
    if (row === 0 && number % across === 0) context.fillText(String(number), x, y - cellHeight / 2 - 12);
    if (column > 0 || array > 0 || row % down > 0 || isFlat(picture)) continue;
    context.textAlign = "right";
    context.fillText(String(row), x - cellWidth / 2 - 10, y);
  }
}

function isDark(colour: string): boolean {
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140;
}

function paintLabel(context: Context, ink: Ink, { picture, geometry, colouring }: Scene, block: number): void {
  const { cells, cellWidth: width, cellHeight: height } = geometry;
  const [{ x, y }, { name }] = [cells[block], picture.chip.blocks[block]];
  Object.assign(context, { textAlign: "center", font: `11px ${ink("--font")}` });
  if (width < LABELLED_FROM_PX) {
    context.save();
    context.translate(x, y + 5);
    context.rotate(-Math.PI / 2);
    context.fillText(name, 0, 0, height - 18);
    context.restore();
    return;
  }
  const text = colouring?.text(block) ?? "";
  const fits = text !== "" && context.measureText(text).width < width - 4;
  if (fits) context.fillText(text, x, y + 10);
  context.font = `600 13px ${ink("--font")}`;
  context.fillText(name, x, fits ? y - 7 : y, width - 8);
}

function isLabelled({ cellWidth, cellHeight }: Geometry): boolean {
  return cellWidth >= 12 && cellHeight >= LABELLED_FROM_PX;
}

/** Divides a physical block into the logical ones that it plays, in the colour of its label. */
function paintLogical(context: Context, { picture, geometry }: Scene, block: number): void {
  const { plays } = picture.chip.blocks[block];
  if (!plays) return;
  const { cells, cellWidth: width, cellHeight: height } = geometry;
  const [rows, columns] = [plays.rows.length, plays.columns.length];
  const [left, top] = [cells[block].x - width / 2, cells[block].y - height / 2];
  if (Math.min(width / columns, height / rows) < LEAST_LOGICAL_PX) return;
  context.globalAlpha = 0.2;
  for (let row = 1; row < rows; row++) context.fillRect(left, top + (row * height) / rows - 0.5, width, 1);
  for (let column = 1; column < columns; column++)
    context.fillRect(left + (column * width) / columns - 0.5, top, 1, height);
  context.globalAlpha = 1;
}

/** Turns down the corner of a block that a user's Verilog plays, in the colour of its label. */
function paintCorner(context: Context, { cells, cellWidth: width, cellHeight: height }: Geometry, block: number): void {
  const [size, inset] = [Math.min(14, 0.6 * width), Math.min(3, width / 16)];
  const [x, y] = [cells[block].x - width / 2 + inset, cells[block].y - height / 2 + inset];
  context.beginPath();
  trace(context, [
    [x, y],
    [x + size, y],
    [x, y + size],
  ]);
  context.fill();
}

function paintBlocks(context: Context, ink: Ink, scene: Scene): void {
  const inVerilog = new Set(scene.picture.rtl?.blocks);
  const { cells, cellWidth: width, cellHeight: height } = scene.geometry;
  for (const [block, { x, y }] of cells.entries()) {
    const colour = ink(scene.colouring?.colours[block] ?? "--idle");
    context.fillStyle = colour;
    if (width < 16) context.fillRect(x - width / 2, y - height / 2, width, height);
    else {
      context.beginPath();
      context.roundRect(x - width / 2, y - height / 2, width, height, Math.min(7, width / 8));
      context.fill();
    }
    context.fillStyle = isDark(colour) ? "#fff" : "#111";
    paintLogical(context, scene, block);
    if (inVerilog.has(scene.picture.chip.blocks[block].name)) paintCorner(context, scene.geometry, block);
    if (isLabelled(scene.geometry)) paintLabel(context, ink, scene, block);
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
  const { cells, cellWidth: width, cellHeight: height } = geometry;
  const radius = Math.max(1.8, Math.min(4.5, width / 5));
  for (const block of critical.blocks) {
    const { x, y } = cells[block];
    paintDot(context, [x, isLabelled(geometry) ? y - height / 2 + 8 : y], radius, "#fff", "#000");
  }
  for (const [route, departPs, arrivalPs, from, to] of moment?.sample.transfers ?? []) {
    const share = ((moment?.nowPs ?? 0) - departPs) / (arrivalPs - departPs);
    const way = share >= 0 && share < 1 ? wayOf(geometry, route, from, to) : undefined;
    if (way) paintDot(context, along(way, share), radius + 0.75, ink("--value"), ink("--paper"));
  }
  const { x, y } = cells[selected];
  for (const [colour, lineWidth] of [
    ["--paper", 5],
    ["--text", 2],
  ] as const) {
    context.beginPath();
    context.roundRect(x - width / 2 - 2, y - height / 2 - 2, width + 4, height + 4, Math.min(9, 2 + width / 8));
    Object.assign(context, { strokeStyle: ink(colour), lineWidth });
    context.stroke();
  }
}

function paint(canvas: HTMLCanvasElement, scene: Scene, layers: readonly (typeof paintMarks)[]): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const [width, height] = [scene.geometry.width, scene.geometry.height].map((size) =>
    Math.ceil(size * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.style.width = `${width / devicePixelRatio}px`;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.textBaseline = "middle";
  const style = getComputedStyle(canvas);
  const known = new Map<string, string>();
  const ink: Ink = (colour) => {
    if (!known.has(colour)) known.set(colour, colour.startsWith("--") ? style.getPropertyValue(colour).trim() : colour);
    return known.get(colour) ?? colour;
  };
  for (const layer of layers) layer(context, ink, scene);
}

/** What stays the same while the wavefront moves. Thousands of thin lines are the slowest part to draw. */
export function paintGround(canvas: HTMLCanvasElement, scene: Scene): void {
  paint(canvas, scene, [paintChips, paintWires, paintIndices]);
}

export function paintFigure(canvas: HTMLCanvasElement, scene: Scene): void {
  paint(canvas, scene, [paintBlocks, paintMarks]);
}
