import { type FrameFormat, frameBytes, type Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import type { Wanted } from '../method.js';
import type { Grid } from './image/grid.js';
import { isStill, type Planes, scaleShift, shiftPlanes, writeFrame } from './image/planes.js';
import { relight, type Sample } from './illumination/light-map.js';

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

export function backgroundFormat({ width, height, layout }: FrameFormat, wanted: Wanted['background']): FrameFormat {
  return { width, height, layout: wanted === 'rgb' && layout !== 'gray' ? 'rgb' : layout };
}

/** A copy in RGB or gray, outside the workspace. */
export function planesToPicture(heap: Heap, grid: Grid, planes: Planes): Picture {
  const format = backgroundFormat({ ...grid.format, width: planes.width, height: planes.height }, 'rgb');
  return heap.scope(() => {
    const address = heap.temporary(frameBytes(format));
    writeFrame(heap, planes, format.layout, address);
    return { ...format, data: heap.u8(address, frameBytes(format)).slice() };
  });
}
