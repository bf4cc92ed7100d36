import type { Address, Heap } from '../../../kernels/heap.js';
import { boxesOf, findRegions, type Mask, paintRegions, sumOverRegions, UNPAINTED } from '../../regions.js';
import { boxExceeds, close, dilate, erode, squareArea } from '../image/morphology.js';
import { clamp } from '../../../clamp.js';
import { FULL_VOTES } from './shade.js';
import { DENSE, HOLE_VOTES, RADII_PER_SIDE } from './tuning.js';

/** A part of an object that matches the background still differs a little. A real gap, under an arm, does not. */
function fillHoles(heap: Heap, mask: Mask, votes: Address): void {
  heap.scope(() => {
    const gaps = findRegions(heap, mask, 0);
    const boxes = boxesOf(heap, gaps);
    const isEnclosed = (gap: number): boolean =>
      boxes[4 * gap] > 0 &&
      boxes[4 * gap + 1] > 0 &&
      boxes[4 * gap + 2] < mask.width &&
      boxes[4 * gap + 3] < mask.height;
    if (!gaps.areas.some((_, gap) => isEnclosed(gap))) return;
    const sums = sumOverRegions(heap, gaps, votes);
    paintRegions(heap, gaps, (gap) => (isEnclosed(gap) && sums[gap] > HOLE_VOTES * gaps.areas[gap] ? 255 : UNPAINTED));
  });
}

/**
 * From each pixel's votes: the `core` of every object, which lies a little inside its outline, and the pixels `near`
 * enough to a core to belong to it. Noise, ripples and the edges of shadows are too sparse to make a core. `strength`
 * is as `Contrasts` has it.
 */
export function findShapes(heap: Heap, votes: Mask, strength: number): { core: Mask; near: Mask } {
  const radius = clamp(Math.round(Math.sqrt(votes.width * votes.height) / RADII_PER_SIDE), 1, 4);
  const share = DENSE.faint + (DENSE.strong - DENSE.faint) * strength ** 2;
  const dense = boxExceeds(heap, votes, FULL_VOTES, radius, Math.floor(share * FULL_VOTES * squareArea(radius)));
  const core = close(heap, dense, radius);
  fillHoles(heap, core, votes.address);
  // The pixel just outside an outline has votes from the edge, and joins a core if a lower share is enough.
  const overreaches = share * (2 * radius + 1) < radius + 1;
  return { core: overreaches ? erode(heap, core, 1) : core, near: dilate(heap, core, Math.ceil(radius / 2)) };
}
