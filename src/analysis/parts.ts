// Blobs as the tracker sees them: with their moments, and joined into objects.
import { type Box, hull, type Point } from '../frames/geometry.js';
import type { Blob, Blobs } from '../solver/blobs.js';
import { TUNING } from './tuning.js';

/** A centroid and covariances. */
export interface Moments extends Point {
  xx: number;
  xy: number;
  yy: number;
}

/** One blob or several. */
export interface Part extends Box, Moments, Pick<Blob, 'area' | 'contrast' | 'brighter' | 'evidence'> {
  /** The numbers of its blobs in their frame. */
  blobs: number[];
  /** See `FramePixels.coloursOf`. */
  colours?: number[];
}

/** A part for each blob. */
export function partsOf({ blobs, runs }: Blobs): Part[] {
  const parts = blobs.map(({ left, top, right, bottom, area, contrast, brighter, evidence }, index): Part => {
    return {
      left,
      top,
      right,
      bottom,
      x: 0,
      y: 0,
      area,
      contrast,
      brighter,
      evidence,
      blobs: [index],
      xx: 0,
      xy: 0,
      yy: 0,
    };
  });
  for (let at = 0; at < runs.length; at += 4) {
    const row = runs[at];
    const left = runs[at + 1];
    const right = runs[at + 2];
    const part = parts[runs[at + 3]];
    const share = (right - left) / part.area;
    part.x += (share * (left + right)) / 2;
    part.y += share * (row + 0.5);
    part.xx += (share * (left * left + left * right + right * right)) / 3;
    part.xy += (share * (left + right) * (row + 0.5)) / 2;
    part.yy += share * (row * row + row + 1 / 3);
  }
  for (const part of parts) {
    part.xx -= part.x ** 2;
    part.xy -= part.x * part.y;
    part.yy -= part.y ** 2;
  }
  return parts;
}

/** Of pixels with these middles and weights. Undefined if they weigh less than one. */
export function momentsOf(points: Point[], weights: number[]): Moments | undefined {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const mean = (value: (point: Point) => number): number =>
    points.reduce((sum, point, at) => sum + weights[at] * value(point), 0) / total;
  if (total < 1) return undefined;
  const [x, y] = [mean((point) => point.x), mean((point) => point.y)];
  const [xx, yy] = [mean((point) => (point.x - x) ** 2) + 1 / 12, mean((point) => (point.y - y) ** 2) + 1 / 12];
  return { x, y, xx, yy, xy: mean((point) => (point.x - x) * (point.y - y)) };
}

function joinTwo(a: Part, b: Part): Part {
  const area = a.area + b.area;
  const share = b.area / area;
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const mix = (first: number, second: number, between = 0): number =>
    (1 - share) * first + share * second + share * (1 - share) * between;
  const { left, top, right, bottom } = hull(a, b);
  const [xx, xy, yy] = [mix(a.xx, b.xx, dx * dx), mix(a.xy, b.xy, dx * dy), mix(a.yy, b.yy, dy * dy)];
  const [x, y, blobs] = [mix(a.x, b.x), mix(a.y, b.y), [...a.blobs, ...b.blobs]];
  const [contrast, evidence] = [mix(a.contrast, b.contrast), mix(a.evidence, b.evidence)];
  return {
    left,
    top,
    right,
    bottom,
    x,
    y,
    area,
    contrast,
    brighter: mix(a.brighter, b.brighter),
    evidence,
    blobs,
    xx,
    xy,
    yy,
  };
}

export const joinParts = (parts: Part[]): Part => parts.reduce(joinTwo);

/** An object as an ellipse: its centroid, its axis in radians, and its standard deviations along and across that. */
export interface Ellipse extends Point {
  angle: number;
  along: number;
  across: number;
}

/** The ellipse of a blob. Its axis is that nearest to `near`, which a round blob has no reason to leave. */
export function ellipseOf({ x, y, xx, xy, yy }: Moments, near?: number): Ellipse {
  const axis = Math.atan2(2 * xy, xx - yy) / 2;
  const elongation = Math.min(1, Math.hypot(2 * xy, xx - yy) / (xx + yy) / TUNING.minor);
  const turn = axis - (near ?? axis);
  const angle = (near ?? axis) + elongation * (turn - Math.PI * Math.round(turn / Math.PI));
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const variance = cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy;
  return { x, y, angle, along: Math.sqrt(variance), across: Math.sqrt(xx + yy - variance) };
}

/** How far a point is from an ellipse's middle, in standard deviations. */
export function deviations({ x, y, angle, along, across }: Ellipse, point: Point): number {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const [dx, dy] = [point.x - x, point.y - y];
  return Math.hypot((dx * cos + dy * sin) / along, (dy * cos - dx * sin) / across);
}
