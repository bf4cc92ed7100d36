// One frame cannot show a patch of light that lies behind a large object, but the frames around it can. So a hidden
// cell keeps the light that it lately had, and only the change since then is filled in from its neighbours.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { fillScratchBytes, logGainsOf, unevenness } from './light-map.js';

/** The memory takes in this share of each frame. The last look alone would show the shade of what then hid the cell. */
const RATE = 0.25;
/** And of no more than this log gain, so that something blurred which passes for light in one frame leaves no mark. */
const LIMIT = 0.1;
/** Light that varies less than this over the picture hides nothing worth the time. One frame in so many is checked. */
const EVEN = 0.02;
const PROBE_GAP = 8;

/** Fills the hidden cells of consecutive light maps anew, with the mean of a guess from before and one from after. */
export function recallHiddenLight(heap: Heap, grid: Grid, maps: Address[]): void {
  const { columns, rows, cells } = grid;
  const { channels } = grid.full;
  const probes = maps.filter((_, index) => index % PROBE_GAP === 0);
  if (probes.every((map) => unevenness(heap, grid, logGainsOf(grid, map), { lightMap: map }) < EVEN)) return;
  heap.scope(() => {
    const [memory, changes] = [0, 1].map(() => heap.temporary(16 * cells));
    const scratch = heap.temporary(fillScratchBytes(grid));
    const recall = (map: Address, share: number): void =>
      heap.kernels.fillFromMemory(map, memory, columns, rows, channels, share, RATE, LIMIT, changes, scratch);
    heap.kernels.joinCells(maps[0], cells, channels, memory);
    for (const map of maps) recall(map, 1);
    for (const map of maps.toReversed()) recall(map, 0.5);
  });
}
