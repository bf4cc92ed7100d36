// One frame cannot show a patch of light that lies behind a large object, but the frames around it can. So a hidden
// cell keeps the light that it lately had, and only the change since then is filled in from its neighbours.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { fillScratchBytes, logGainsOf, unevenness } from './light-map.js';
import { EVEN_LIGHT, PROBE_GAP, RECALL_LIMIT, RECALL_RATE } from './tuning.js';

/** Fills the hidden cells of consecutive light maps anew, with the mean of a guess from before and one from after. */
export function recallHiddenLight(heap: Heap, grid: Grid, maps: Address[]): void {
  const { columns, rows, cells } = grid;
  const { channels } = grid.full;
  const probes = maps.filter((_, index) => index % PROBE_GAP === 0);
  if (probes.every((map) => unevenness(heap, grid, logGainsOf(grid, map), { lightMap: map }) < EVEN_LIGHT)) return;
  heap.scope(() => {
    const [memory, changes] = [0, 1].map(() => heap.temporary(16 * cells));
    const scratch = heap.temporary(fillScratchBytes(grid));
    const recall = (map: Address, share: number): void =>
      heap.kernels.fillFromMemory(
        map,
        memory,
        columns,
        rows,
        channels,
        share,
        RECALL_RATE,
        RECALL_LIMIT,
        changes,
        scratch,
      );
    heap.kernels.joinCells(maps[0], cells, channels, memory);
    for (const map of maps) recall(map, 1);
    for (const map of maps.toReversed()) recall(map, 0.5);
  });
}
