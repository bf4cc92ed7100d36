// The body of an object: what is left without its thin limbs, such as a tail or a cable.
import { heightOf, hull, type Point, widthOf } from '../frames/geometry.js';
import { ellipseOf, momentsOf, type Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import { TUNING } from './tuning.js';

/** A larger part is sampled. */
const MOST_CELLS = 96;
const STRIDE = MOST_CELLS + 2;
const depths = new Uint8Array(STRIDE * STRIDE);

/** Adds the cells of short gaps in each column, since a mask may miss the plain middle of a body. */
function closeGaps(cells: number[]): void {
  const widest = STRIDE * Math.sqrt(cells.length);
  const above = new Float64Array(STRIDE).fill(-Infinity);
  const count = cells.length;
  for (let index = 0; index < count; index++) {
    const at = cells[index];
    const last = above[at % STRIDE];
    if (at - last <= widest) for (let gap = last + STRIDE; gap < at; gap += STRIDE) cells.push(gap);
    above[at % STRIDE] = at;
  }
  if (cells.length > count) cells.sort((a, b) => a - b);
}

/**
 * Visits the cells of a part. `weight` is above 0 where it is at least half as thick as at its thickest, and `rim` is
 * how far that core is from the outline.
 */
function visitCells(
  pixels: FramePixels,
  part: Part,
  closesGaps: boolean,
  visit: (x: number, y: number, weight: number, rim: number) => void,
): void {
  const [across, down] = [widthOf(part), heightOf(part)].map((side) => Math.max(1, side / MOST_CELLS));
  const cells: number[] = [];
  const mark = (x: number, y: number): number =>
    cells.push(STRIDE * Math.floor((y + 0.5 - part.top) / down + 1) + Math.floor((x + 0.5 - part.left) / across + 1));
  pixels.sample(part, mark, MOST_CELLS);
  if (closesGaps) closeGaps(cells);
  // The distance to the outline, in two passes.
  let deepest = 0;
  for (const at of cells) depths[at] = 1 + Math.min(depths[at - 1], depths[at - STRIDE]);
  for (const at of cells.reverse()) {
    depths[at] = Math.min(depths[at], 1 + depths[at + 1], 1 + depths[at + STRIDE]);
    deepest = Math.max(deepest, depths[at]);
  }
  const rim = (deepest / 2 + 1) * Math.max(across, down);
  for (const at of cells) {
    const weight = Math.max(0, Math.min(1, depths[at] - deepest / 2));
    visit(part.left + ((at % STRIDE) - 0.5) * across, part.top + (Math.floor(at / STRIDE) - 0.5) * down, weight, rim);
    depths[at] = 0;
  }
}

/** The body's centroid, and whether the picture's edge cuts it. */
export function bodyOf(pixels: FramePixels, part: Part): Point & { isCropped: boolean } {
  let [across, down, total, isCropped] = [0, 0, 0, false];
  visitCells(pixels, part, true, (x, y, weight, rim) => {
    if (weight === 0) return;
    across += weight * x;
    down += weight * y;
    total += weight;
    isCropped ||= Math.min(x, y, pixels.width - x, pixels.height - y) < rim;
  });
  return total > 0 ? { x: across / total, y: down / total, isCropped } : { x: part.x, y: part.y, isCropped };
}

/** The two halves of a part that has a waist between two bodies, the larger first. Otherwise none. */
export function halvesOf(pixels: FramePixels, part: Part): Part[] {
  const { angle } = ellipseOf(part);
  const cells: (Point & { along: number; weight: number })[] = [];
  let narrowest = 0;
  visitCells(pixels, part, false, (x, y, weight, rim) => {
    cells.push({ x, y, weight, along: x * Math.cos(angle) + y * Math.sin(angle) });
    narrowest = rim / 2;
  });
  const core = cells.flatMap(({ along, weight }) => (weight > 0 ? along : [])).sort((a, b) => a - b);
  const least = Math.ceil((TUNING.minor * core.length) / 2);
  const waist = core.findIndex(
    (along, at) => at >= least && at <= core.length - least && along - core[at - 1] > narrowest,
  );
  if (waist < 0) return [];
  const cut = (core[waist - 1] + core[waist]) / 2;
  const halves = [cells.filter(({ along }) => along < cut), cells.filter(({ along }) => along >= cut)];
  return halves
    .sort((a, b) => b.length - a.length)
    .map((points) => ({
      ...part,
      ...points.map(({ x, y }) => ({ left: x - 0.5, top: y - 0.5, right: x + 0.5, bottom: y + 0.5 })).reduce(hull),
      ...momentsOf(points, Array(points.length).fill(1)),
      area: Math.ceil((part.area * points.length) / cells.length),
      colours: undefined,
    }));
}
