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
      const [from, to] = [
        logGainsOf(grid, before) + 4 * cells * channel,
        logGainsOf(grid, after) + 4 * cells * channel,
      ];
      const changes = heap.f32(out, heap.kernels.blockChanges(from, before, to, after, columns, rows, out));
      let [mean, jumped] = [0, 0];
      for (const change of changes) mean += change / changes.length;
      for (const change of changes) if (Math.abs(change - mean) > SUDDEN) jumped++;
      if (jumped >= Math.max(2, SUDDEN_SHARE * changes.length)) return true;
    }
    return false;
  });
}
