import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Theme } from "../theme.ts";
import { blockAt, layOut, neighbour, type Point } from "./geometry.ts";
import { paintFigure, paintGround, type Scene } from "./paint.ts";

const ARROWS: Readonly<Record<string, Point | undefined>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** A canvas, since 65 × 65 blocks with their wires are too many elements to animate. */
export function ArrayCanvas(props: Omit<Scene, "geometry"> & { theme: Theme; onSelect(block: number): void }): VNode {
  const { picture, critical, bottlenecks, colouring, selected, moment, theme, onSelect } = props;
  const frame = useRef<HTMLDivElement>(null);
  const ground = useRef<HTMLCanvasElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const [width, setWidth] = useState(0);
  const [hovered, setHovered] = useState(-1);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(Math.floor(contentRect.width)));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  const geometry = useMemo(
    () => layOut(picture.chip.blocks, picture.wiring.routes, Math.max(200, width), devicePixelRatio),
    [picture, width],
  );
  const scene = { picture, geometry, critical, bottlenecks, colouring, selected, moment };
  useEffect(() => {
    if (ground.current && width > 0) paintGround(ground.current, scene);
  }, [geometry, theme]);
  useEffect(() => {
    if (canvas.current && width > 0) paintFigure(canvas.current, scene);
  }, [geometry, colouring, selected, moment, theme]);

  const under = (event: MouseEvent): number => blockAt(geometry, [event.offsetX, event.offsetY]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const direction = ARROWS[event.key];
    if (!direction || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    let block = selected;
    for (let moves = event.shiftKey ? 8 : 1; moves > 0; moves--) block = neighbour(geometry, block, direction);
    onSelect(block);
  };
  const { rows, columns } = picture.machine.fold ?? picture.machine;
  const tip = geometry.cells[hovered];
  return (
    <div class="array" ref={frame}>
      <div>
        <canvas ref={ground} class="ground" />
        {/* biome-ignore lint/a11y/noInteractiveElementToNoninteractiveRole: only this role makes a screen reader pass the arrow keys on */}
        <canvas
          ref={canvas}
          tabIndex={0}
          role="application"
          aria-label={`The array, ${rows} by ${columns} blocks. The arrow keys select a block.`}
          onKeyDown={onKeyDown}
          onClick={(event) => under(event) >= 0 && onSelect(under(event))}
          onMouseMove={(event) => setHovered(under(event))}
          onMouseLeave={() => setHovered(-1)}
        />
        {tip && (
          <div
            class="tip"
            style={{
              left: `${tip.x}px`,
              top: `${tip.y - geometry.cellHeight / 2}px`,
              translate: `${(-100 * tip.x) / geometry.width}% -115%`,
            }}
          >
            <b>{picture.chip.blocks[hovered].name}</b> {colouring?.text(hovered)}
          </div>
        )}
      </div>
    </div>
  );
}
