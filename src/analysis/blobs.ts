import { addressOf } from '../frames/convert.js';
import type { Size } from '../frames/resize.js';
import type { Heap } from '../kernels/heap.js';
import { findRegions } from '../solver/regions.js';
import { type Box, hull, type Point } from '../frames/geometry.js';
import { TUNING } from './tuning.js';

/** Some pixels of a mask: their box, their centroid, and their covariances. */
export interface Blob extends Box, Point {
  area: number;
  xx: number;
  xy: number;
  yy: number;
}

/** The connected regions of a mask, largest first. */
export function findBlobs(heap: Heap, mask: Uint8Array, { width, height }: Size): Blob[] {
  return heap.scope(() => {
    const regions = findRegions(heap, { address: addressOf(mask, heap), width, height }, 255);
    const runs = heap.i32(regions.runs, 4 * regions.runCount);
    const blobs: Blob[] = [];
    for (let at = 0; at < runs.length; at += 4) {
      const row = runs[at];
      const left = runs[at + 1];
      const right = runs[at + 2];
      const region = runs[at + 3];
      const blob = (blobs[region] ??= {
        left,
        top: row,
        right,
        bottom: row,
        x: 0,
        y: 0,
        area: regions.areas[region],
        xx: 0,
        xy: 0,
        yy: 0,
      });
      const length = right - left;
      blob.left = Math.min(blob.left, left);
      blob.right = Math.max(blob.right, right);
      blob.bottom = row + 1;
      // Integrals over the run, which become means and covariances below.
      blob.x += (length * (left + right)) / 2;
      blob.y += length * (row + 0.5);
      blob.xx += (length * (left * left + left * right + right * right)) / 3;
      blob.xy += (length * (left + right) * (row + 0.5)) / 2;
      blob.yy += length * (row * row + row + 1 / 3);
    }
    for (const blob of blobs) {
      blob.x /= blob.area;
      blob.y /= blob.area;
      blob.xx = blob.xx / blob.area - blob.x ** 2;
      blob.xy = blob.xy / blob.area - blob.x * blob.y;
      blob.yy = blob.yy / blob.area - blob.y ** 2;
    }
    return blobs.sort((a, b) => b.area - a.area).slice(0, TUNING.mostBlobs);
  });
}

function joinTwo(a: Blob, b: Blob): Blob {
  const area = a.area + b.area;
  const share = b.area / area;
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const mix = (first: number, second: number, between: number): number =>
    (1 - share) * first + share * second + share * (1 - share) * between;
  const { left, top, right, bottom } = hull(a, b);
  const [xx, xy, yy] = [mix(a.xx, b.xx, dx * dx), mix(a.xy, b.xy, dx * dy), mix(a.yy, b.yy, dy * dy)];
  return { left, top, right, bottom, x: a.x + share * dx, y: a.y + share * dy, area, xx, xy, yy };
}

export const joinBlobs = (blobs: Blob[]): Blob => blobs.reduce(joinTwo);

/** An object as an ellipse: its centroid, its axis in radians, and its standard deviations along and across that. */
export interface Ellipse extends Point {
  angle: number;
  along: number;
  across: number;
}

/** The ellipse of a blob. Its axis is that nearest to `near`, which a round blob has no reason to leave. */
export function ellipseOf({ x, y, xx, xy, yy }: Blob, near?: number): Ellipse {
  const axis = Math.atan2(2 * xy, xx - yy) / 2;
  const elongation = Math.min(1, Math.hypot(2 * xy, xx - yy) / (xx + yy) / TUNING.elongated);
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
