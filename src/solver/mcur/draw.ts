import type { Heap } from '../../kernels/heap.js';
import type { Grid } from './image/grid.js';
import { isStill, type Planes, shiftPlanes } from './image/planes.js';
import { relight } from './light/light-map.js';
import type { Sample } from './plate/samples.js';

/** One frame's background, as a temporary: the plate in that frame's light, moved to where the camera was. */
export function drawBackground(
  heap: Heap,
  grid: Grid,
  plate: Planes,
  { logGains, shift }: Omit<Sample, 'frame'>,
): Planes {
  const lit = relight(heap, grid, { planes: plate, firstRow: 0, cell: grid.cell }, logGains, 1);
  return isStill(shift) ? lit : shiftPlanes(heap, lit, { x: -shift.x, y: -shift.y });
}
