// What is drawn on the plate, and how it is written in a --regions file. Places are in the source's pixels.
import type { Regions } from '../../outputs/report-data.js';

export type Point = [x: number, y: number];
export type Kind = 'roi' | 'exclude' | 'zone' | 'line' | 'scale';

export interface Shape {
  kind: Kind;
  /** Of a zone or a line. */
  name: string;
  /** Two are the ends of a line, or opposite corners of a rectangle. A painted image has none. */
  points: Point[];
  image?: string;
}

export interface Drawing extends Pick<Regions, 'arenas' | 'pixelSize'> {
  shapes: Shape[];
  /** How long the shape of the kind `scale` is on the ground. */
  known: { length: string; unit: string };
}

export const KIND_NAMES: Record<Kind, string> = {
  roi: 'Region',
  exclude: 'Exclusion',
  zone: 'Zone',
  line: 'Line',
  scale: 'Scale',
};

export const isStraight = (kind: Kind): boolean => kind === 'line' || kind === 'scale';
export const isNamed = (kind: Kind): boolean => kind === 'zone' || kind === 'line';

/** As the flags take them: a rectangle is X,Y,W,H. */
export function numbersOf({ kind, points }: Shape): number[] {
  if (isStraight(kind) || points.length !== 2) return points.flat();
  const [[x1, y1], [x2, y2]] = points;
  return [Math.min(x1, x2), Math.min(y1, y2), Math.abs(x2 - x1), Math.abs(y2 - y1)];
}

/** Undefined for numbers that are no such shape. */
export function pointsFrom(kind: Kind, numbers: number[]): Point[] | undefined {
  if (!numbers.every(Number.isFinite) || numbers.length % 2 !== 0 || numbers.length < 4) return undefined;
  const points = numbers.flatMap((x, at): Point[] => (at % 2 === 0 ? [[x, numbers[at + 1]]] : []));
  if (isStraight(kind)) return points.length === 2 ? points : undefined;
  return points.length > 2 ? points : [points[0], [numbers[0] + numbers[2], numbers[1] + numbers[3]]];
}

export function cornersOf({ kind, points }: Pick<Shape, 'kind' | 'points'>): Point[] {
  if (isStraight(kind) || points.length !== 2) return points;
  const [[x1, y1], [x2, y2]] = points;
  return [
    [x1, y1],
    [x2, y1],
    [x2, y2],
    [x1, y2],
  ];
}

export const distance = ([x1, y1]: Point, [x2, y2]: Point): number => Math.hypot(x2 - x1, y2 - y1);

/** Moved as far as it stays within the picture. */
export function moved(shape: Shape, by: Point, size: Point): Shape {
  const [across, down] = by.map((wish, axis) => {
    const values = shape.points.map((point) => point[axis]);
    return Math.max(Math.min(0, -Math.min(...values)), Math.min(wish, Math.max(0, size[axis] - Math.max(...values))));
  });
  return { ...shape, points: shape.points.map(([x, y]) => [x + across, y + down]) };
}

/** The drawing with a new shape at its end. It has one scale at most. */
export function withShape(drawing: Drawing, kind: Kind, points: Point[]): Drawing {
  const others = drawing.shapes.filter((shape) => kind !== 'scale' || shape.kind !== kind);
  let number = 1;
  while (others.some(({ name }) => name === `${kind}${number}`)) number++;
  return { ...drawing, shapes: [...others, { kind, points, name: isNamed(kind) ? `${kind}${number}` : '' }] };
}

export function drawingOf({ roi = [], exclude = [], zones = {}, lines = {}, arenas, pixelSize }: Regions): Drawing {
  const shape = (kind: Kind, region: number[] | string, name = ''): Shape =>
    typeof region === 'string'
      ? { kind, name, points: [], image: region }
      : { kind, name, points: pointsFrom(kind, region) ?? [] };
  const shapes = [
    ...roi.map((region) => shape('roi', region)),
    ...exclude.map((region) => shape('exclude', region)),
    ...Object.entries(zones).map(([name, region]) => shape('zone', region, name)),
    ...Object.entries(lines).map(([name, ends]) => shape('line', ends, name)),
  ];
  return { shapes, arenas, pixelSize, known: { length: '', unit: 'cm' } };
}

export function pixelSizeOf({ shapes, known, pixelSize }: Drawing): string | undefined {
  const scale = shapes.find(({ kind }) => kind === 'scale');
  const size = scale ? Number(known.length) / distance(scale.points[0], scale.points[1]) : NaN;
  return size > 0 && size < Infinity ? `${Number(size.toPrecision(5))}${known.unit}` : pixelSize;
}

/** Why mcur would refuse the drawing, or would not get all of it. */
export function faultOf({ shapes, known }: Drawing): string | undefined {
  for (const [index, shape] of shapes.entries()) {
    const { kind, points, image } = shape;
    const [label, name] = [KIND_NAMES[kind].toLowerCase(), shape.name.trim()];
    if (isNamed(kind) && !/^[^=\p{Cc}]+$/u.test(name)) return `Every ${label} needs a name, without =.`;
    if (isNamed(kind) && shapes.slice(0, index).some((other) => other.kind === kind && other.name.trim() === name))
      return `Two ${label}s are called ${name}.`;
    const sides = [0, 1].filter((axis) => points.some((point) => point[axis] !== points[0][axis]));
    if (!image && sides.length < (isStraight(kind) ? 1 : 2)) return `One ${label} has no size.`;
    if (kind === 'scale' && !(Number(known.length) > 0)) return 'Enter the true length of the scale.';
  }
  return undefined;
}

/** One shape a line, so that people can edit it. */
export function regionsJson(drawing: Drawing): string {
  const group = (kind: Kind): string | undefined => {
    const items = drawing.shapes
      .filter((shape) => shape.kind === kind)
      .map(
        (shape) =>
          `    ${isNamed(kind) ? `${JSON.stringify(shape.name.trim())}: ` : ''}${JSON.stringify(shape.image ?? numbersOf(shape))}`,
      );
    const [open, close] = isNamed(kind) ? '{}' : '[]';
    return items.length > 0 ? `${open}\n${items.join(',\n')}\n  ${close}` : undefined;
  };
  const values = {
    ...{ roi: group('roi'), exclude: group('exclude'), zones: group('zone'), lines: group('line') },
    ...{ arenas: JSON.stringify(drawing.arenas), pixelSize: JSON.stringify(pixelSizeOf(drawing)) },
  };
  const lines = Object.entries(values).flatMap(([key, value]) => (value ? `  "${key}": ${value}` : []));
  return `{\n${lines.join(',\n')}\n}\n`;
}
