import { heightOf, type Point, widthOf } from '../frames/geometry.js';
import type { Part } from './parts.js';
import type { FramePixels } from './pixels.js';

/** A larger part is sampled. */
const MOST_CELLS = 96;
const STRIDE = MOST_CELLS + 2;
const depths = new Uint8Array(STRIDE * STRIDE);

/** The centroid of what is left of a part without its thin limbs, such as a tail or a cable, and whether the picture's edge cuts that. */
export function bodyOf(pixels: FramePixels, part: Part): Point & { isCropped: boolean } {
  const [across, down] = [widthOf(part), heightOf(part)].map((side) => Math.max(1, side / MOST_CELLS));
  const cells: number[] = [];
  const mark = (x: number, y: number): number =>
    cells.push(STRIDE * Math.floor((y + 0.5 - part.top) / down + 1) + Math.floor((x + 0.5 - part.left) / across + 1));
  pixels.sample(part, mark, MOST_CELLS);
  // The distance to the outline, in two passes.
  let deepest = 0;
  for (const at of cells) depths[at] = 1 + Math.min(depths[at - 1], depths[at - STRIDE]);
  for (const at of cells.reverse()) {
    depths[at] = Math.min(depths[at], 1 + depths[at + 1], 1 + depths[at + STRIDE]);
    deepest = Math.max(deepest, depths[at]);
  }
  const thin = deepest / 2;
  const body = { x: 0, y: 0, isCropped: false };
  let total = 0;
  for (const at of cells) {
    const weight = Math.min(1, depths[at] - thin);
    const x = part.left + ((at % STRIDE) - 0.5) * across;
    const y = part.top + (Math.floor(at / STRIDE) - 0.5) * down;
    depths[at] = 0;
    if (weight <= 0) continue;
    body.x += weight * x;
    body.y += weight * y;
    body.isCropped ||=
      Math.min(x, pixels.width - x) < (thin + 1) * across || Math.min(y, pixels.height - y) < (thin + 1) * down;
    total += weight;
  }
  return total > 0 ? { ...body, x: body.x / total, y: body.y / total } : { ...body, x: part.x, y: part.y };
}
