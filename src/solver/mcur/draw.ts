import type { Heap } from '../../kernels/heap.js';
import type { Grid } from './image/grid.js';
import { isStill, type Planes, scaleShift, shiftPlanes } from './image/planes.js';
import { relight } from './light/light-map.js';
import type { Sample } from './plate/samples.js';

/** One frame's background, as a temporary: the plate in that frame's light, moved to where the camera was. The plate may have been halved. */
export function drawBackground(
  heap: Heap,
  grid: Grid,
  plate: Planes,
  { logGains, shift }: Omit<Sample, 'frame'>,
  halvings = 0,
): Planes {
  const lit = relight(heap, grid, { planes: plate, firstRow: 0, cell: grid.cell >> halvings }, logGains, 1);
  const back = scaleShift(shift, -(2 ** -halvings));
  return isStill(back) ? lit : shiftPlanes(heap, lit, back);
}
