import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { logGainsOf } from './light-map.js';
import { SUDDEN, SUDDEN_SHARE } from './tuning.js';

/** Whether part of the picture changed its light at once. A change of the whole is left to the gain of each frame. */
export function lightJumps(heap: Heap, grid: Grid, before: Address, after: Address): boolean {
  const { columns, rows, cells } = grid;
  return heap.scope(() => {
    const out = heap.temporary(cells);
    for (let channel = 0; channel < grid.full.channels; channel++) {
      const offset = logGainsOf(grid, 4 * cells * channel);
      const blocks = heap.kernels.blockChanges(before + offset, before, after + offset, after, columns, rows, out);
      if (heap.kernels.countOutliers(out, blocks, SUDDEN) >= Math.max(2, SUDDEN_SHARE * blocks)) return true;
    }
    return false;
  });
}
