import { type FrameFormat, frameBytes, type Picture } from '../../frames/picture.js';
import type { Address, Heap } from '../../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../kernels/luma.js';
import type { Wanted } from '../method.js';
import { relight, type Sample } from './illumination/light-map.js';
import type { Grid } from './image/grid.js';
import {
  halfSize,
  halveTimes,
  inLayout,
  type Planes,
  planesAt,
  planesBytes,
  sizeAfter,
  temporaryPlanes,
  warpPlanes,
  writeFrame,
} from './image/planes.js';
import { halvedPose, invert, isStill, type Pose, type Size } from '../../frames/pose.js';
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

function lightPlate(
  heap: Heap,
  grid: Grid,
  plate: Planes,
  { logGains, motion }: Omit<Outlook, 'pose'>,
  halvings: number,
): Planes {
  const lit = relight(heap, grid, { planes: plate, firstRow: 0, cell: grid.cell >> halvings }, logGains, 1);
  if (motion) addMotion(heap, grid, motion.tiles, motion.frame, lit, halvings);
  return lit;
}

/** One frame's background, as a temporary: the plate in that frame's light, from where the camera was. */
export function drawBackground(heap: Heap, grid: Grid, plate: Planes, outlook: Outlook): Planes {
  return inFrame(heap, grid, lightPlate(heap, grid, plate, outlook, 0), outlook.pose, 0);
}

/** The same outlook, with one gain for a plane of brightness. */
export function inLuma(heap: Heap, { cells, full }: Grid, { logGains, pose, motion }: Outlook): Outlook {
  if (full.channels === 1) return { logGains, pose, motion };
  const mixed = heap.temporary(4 * cells);
  heap.kernels.mixValues(mixed, 0, logGains, RED_SHARE, 0, cells);
  heap.kernels.mixValues(mixed, 1, logGains + 4 * cells, GREEN_SHARE, 0, cells);
  heap.kernels.mixValues(mixed, 1, logGains + 8 * cells, BLUE_SHARE, 0, cells);
  return { logGains: mixed, pose, motion };
}

/** A picture at the working size, to be read only. `chroma` is Cb and Cr at half of that, and has no planes for gray. */
export interface Working {
  luma: Planes;
  chroma: Planes;
}

interface WorkingPlate {
  grid: Grid;
  working: Planes;
}

function splitYuv420({ width, height }: Size, isGray: boolean, address: Address): Working {
  return {
    luma: { width, height, channels: 1, address },
    chroma: planesAt(halfSize({ width, height, channels: isGray ? 0 : 2 }), address + width * height),
  };
}

export function workingLuma(heap: Heap, { format, workingHalvings }: Grid, frame: Address): Planes {
  return halveTimes(heap, planesAt({ ...format, channels: 1 }, inLayout(heap, format, frame, 'gray')), workingHalvings);
}

export function workingChroma(heap: Heap, { format, workingHalvings }: Grid, frame: Address): Planes {
  const isGray = format.layout === 'gray';
  const { chroma } = splitYuv420(format, isGray, isGray ? frame : inLayout(heap, format, frame, 'yuv420'));
  return halveTimes(heap, chroma, workingHalvings);
}

/** A frame in the plate's coordinates. */
export function registeredFrame(heap: Heap, grid: Grid, { frame, pose }: Sample): Working {
  const own = { luma: workingLuma(heap, grid, frame), chroma: workingChroma(heap, grid, frame) };
  if (isStill(pose) && !grid.isCanvas) return own;
  const [luma, chroma] = [own.luma, own.chroma].map((planes, index) => {
    const halvings = grid.workingHalvings + index;
    const into = temporaryPlanes(heap, sizeAfter({ ...grid.full, channels: planes.channels }, halvings));
    return warpPlanes(heap, planes, halvedPose(pose, halvings), into);
  });
  return { luma, chroma };
}

function inYuv420(heap: Heap, planes: Planes): Working {
  if (planes.channels === 1) return splitYuv420(planes, true, planes.address);
  const address = heap.temporary(planesBytes(planes));
  writeFrame(heap, planes, 'yuv420', address);
  return splitYuv420(planes, false, address);
}

/** The plate in a frame's light and with its motion, in the plate's coordinates. */
export function drawOnPlate(heap: Heap, { grid, working }: WorkingPlate, outlook: Omit<Outlook, 'pose'>): Working {
  return inYuv420(heap, lightPlate(heap, grid, working, outlook, grid.workingHalvings));
}

/** The same as the frame sees it. Y, Cb and Cr are half as much to resample as R, G and B. */
export function drawWorking(heap: Heap, plate: WorkingPlate, outlook: Outlook): Working {
  const { grid } = plate;
  const { luma, chroma } = drawOnPlate(heap, plate, outlook);
  return {
    luma: inFrame(heap, grid, luma, outlook.pose, grid.workingHalvings),
    chroma: inFrame(heap, grid, chroma, outlook.pose, grid.workingHalvings + 1),
  };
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
