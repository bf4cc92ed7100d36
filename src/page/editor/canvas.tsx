// The plate, on which shapes are drawn and moved with a mouse, a finger or the keys.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { clamp } from '../../clamp.js';
import type { ReportScan } from '../../outputs/report-data.js';
import { cornersOf, distance, isStraight, type Kind, KIND_NAMES, moved, type Point, type Shape } from './shapes.js';

interface Props {
  scan: ReportScan;
  plate?: string;
  shapes: Shape[];
  selected?: number;
  /** What a drag draws. Without it, a drag moves. */
  tool?: Kind;
  onSelect(index: number | undefined): void;
  onChange(index: number, shape: Shape | undefined): void;
  onDraw(points: Point[]): void;
}

/** Pixels of the screen. A press that goes no farther is a click, and one so near a corner is on it. */
const NEAR = 8;
const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** Points from a line's middle in the direction that counts as 1. */
function arrowOf([[x1, y1], [x2, y2]]: Point[], unit: number): JSX.Element {
  const place = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${(180 * Math.atan2(y2 - y1, x2 - x1)) / Math.PI}) scale(${unit})`;
  return <path class="outline" transform={place} d="M0 0V20m-5 -7l5 7l5 -7" />;
}

export function Canvas({ scan, plate, shapes, selected, tool, onSelect, onChange, onDraw }: Props): JSX.Element {
  const size: Point = [scan.width, scan.height];
  const svg = useRef<SVGSVGElement>(null);
  /** Where a press began, and what its drag does to a shape. */
  const press = useRef<{ from: Point; drag?(to: Point): void }>(undefined);
  const [clicked, setClicked] = useState<Point[]>([]);
  const [pointer, setPointer] = useState<Point>();
  /** Source pixels to a pixel of the screen. */
  const [unit, setUnit] = useState(1);
  useLayoutEffect(() => setClicked([]), [tool]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setUnit(scan.width / (contentRect.width || 1)));
    observer.observe(svg.current!);
    return () => observer.disconnect();
  }, [scan]);

  function placeOf({ clientX, clientY }: PointerEvent): Point {
    const { left, top, width, height } = svg.current!.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height].map((share, axis) =>
      Math.round(clamp(share, 0, 1) * size[axis]),
    ) as Point;
  }

  function begin(down: PointerEvent, index?: number, drag?: (from: Point, to: Point) => Shape): void {
    if (down.button !== 0 || (tool && drag)) return;
    down.stopPropagation();
    const from = placeOf(down);
    press.current = { from, drag: drag && ((to) => onChange(index!, drag(from, to))) };
    svg.current!.setPointerCapture(down.pointerId);
    onSelect(index);
  }

  function finish(points: Point[]): void {
    setClicked([]);
    onDraw(points);
  }

  function release(up: PointerEvent): void {
    const [from, to] = [press.current?.from, placeOf(up)];
    press.current = undefined;
    if (!tool || !from) return;
    const isAt = (point: Point): boolean => distance(point, to) < NEAR * unit;
    if (clicked.length === 0 && !isAt(from)) finish([from, to]);
    else if (clicked.length > 2 && (isAt(clicked[0]) || isAt(clicked.at(-1)!))) finish(clicked);
    else if (clicked.some(isAt)) return;
    else if (isStraight(tool) && clicked.length === 1) finish([...clicked, to]);
    else setClicked([...clicked, to]);
  }

  function onKeyDown(key: KeyboardEvent): void {
    const [width, height] = size.map((side) => Math.round(side / 4));
    const arrow = ARROWS[key.key]?.map((sign) => sign * (key.shiftKey ? 10 : 1)) as Point | undefined;
    if (key.key === 'Escape' && clicked.length > 0) setClicked([]);
    else if (key.key === 'Enter' && clicked.length > 2) finish(clicked);
    else if (key.key === 'Enter' && tool)
      finish([
        [width, isStraight(tool) ? 2 * height : height],
        [3 * width, (isStraight(tool) ? 2 : 3) * height],
      ]);
    else if (selected !== undefined && arrow) onChange(selected, moved(shapes[selected], arrow, size));
    else if (selected !== undefined && ['Delete', 'Backspace'].includes(key.key)) onChange(selected, undefined);
    else return;
    key.preventDefault();
  }

  const dragged = tool && pointer && press.current && clicked.length === 0 ? [press.current.from, pointer] : undefined;
  const draft = dragged ? cornersOf({ kind: tool!, points: dragged }) : [...clicked, ...(pointer ? [pointer] : [])];
  const Draft = dragged ? 'polygon' : 'polyline';
  return (
    <div class="canvas" style={{ '--aspect': scan.aspect }}>
      {plate && <img src={plate} alt="" />}
      <svg
        ref={svg}
        class={tool && 'drawing'}
        viewBox={`0 0 ${scan.width} ${scan.height}`}
        preserveAspectRatio="none"
        tabindex={0}
        role="application"
        aria-label="The empty scene. Enter adds the chosen kind of shape, the arrows move it, and Delete removes it."
        onPointerDown={(down) => begin(down)}
        onPointerMove={(move) => (setPointer(placeOf(move)), press.current?.drag?.(placeOf(move)))}
        onPointerUp={release}
        onPointerCancel={() => (press.current = undefined)}
        onKeyDown={onKeyDown}
      >
        {shapes.map((shape, index) => {
          if (shape.image) return null;
          const corners = cornersOf(shape);
          const [x, y] = corners.reduce((top, corner) => (corner[0] + corner[1] < top[0] + top[1] ? corner : top));
          const slide = (from: Point, to: Point): Shape => moved(shape, [to[0] - from[0], to[1] - from[1]], size);
          return (
            <g key={index} class={`shape ${shape.kind}`} onPointerDown={(down) => begin(down, index, slide)}>
              <polygon class="grip" points={corners.join(' ')} />
              <polygon class="outline area" points={corners.join(' ')} />
              {shape.kind === 'line' && arrowOf(corners, unit)}
              <text x={x + 8 * unit} y={y + 18 * unit} font-size={13 * unit}>
                {shape.name || KIND_NAMES[shape.kind]}
              </text>
              {index === selected &&
                shape.points.map(([cx, cy], at) => (
                  <circle
                    key={at}
                    {...{ cx, cy }}
                    r={6 * unit}
                    onPointerDown={(down) =>
                      begin(down, index, (_, to) => ({ ...shape, points: shape.points.with(at, to) }))
                    }
                  />
                ))}
            </g>
          );
        })}
        {tool && (
          <g class={`shape ${tool}`}>
            <Draft class="outline" points={draft.join(' ')} />
            {clicked.map(([cx, cy]) => (
              <circle {...{ cx, cy }} r={4 * unit} />
            ))}
          </g>
        )}
      </svg>
      {pointer && <span class="place number">{pointer.join(', ')}</span>}
    </div>
  );
}
