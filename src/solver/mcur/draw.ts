import { type FrameFormat, frameBytes, type Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import type { Wanted } from '../method.js';
import { relight, type Sample } from './illumination/light-map.js';
import type { Grid } from './image/grid.js';
import { type Planes, sizeAfter, temporaryPlanes, warpPlanes, writeFrame } from './image/planes.js';
import { halvedPose, invert, isStill, type Pose } from '../../frames/pose.js';
import { addMotion } from './motion/tiles.js';

/** What makes one frame's background out of the plate. */
export type Outlook = Pick<Sample, 'logGains' | 'pose' | 'motion'>;

/** Planes in the plate's coordinates, as the frame with this pose sees them. Both are halved so many times. */
export function inFrame(
  heap: Heap,
  grid: Grid,
  planes: Planes,
  pose: Pose,
  halvings: number,
  outside?: number,
): Planes {
  if (isStill(pose) && !grid.isCanvas) return planes;
  const into = temporaryPlanes(heap, sizeAfter({ ...grid.format, channels: planes.channels }, halvings));
  return warpPlanes(heap, planes, halvedPose(invert(pose), halvings), into, { outside });
}

/** One frame's background, as a temporary: the plate in that frame's light, from where the camera was. */
export function drawBackground(
  heap: Heap,
  grid: Grid,
  plate: Planes,
  { logGains, pose, motion }: Outlook,
  halvings = 0,
): Planes {
  const lit = relight(heap, grid, { planes: plate, firstRow: 0, cell: grid.cell >> halvings }, logGains, 1);
  if (motion) addMotion(heap, grid, motion.tiles, motion.frame, lit, halvings);
  return inFrame(heap, grid, lit, pose, halvings);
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
