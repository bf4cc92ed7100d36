import type { FrameFormat } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import {
  halfSize,
  halvePlanes,
  type Planes,
  planesAt,
  type PlanesSize,
  shiftPlanes,
  copyBlock,
  planeAddress,
  planesBytes,
  sizeAfter,
  warpPlanes,
  temporaryPlanes,
} from './planes.js';
import { enlargement, halvedPose, inTurn, isStill, type Pose, type Size } from '../../../frames/pose.js';

/** Light is smooth, and this many cells resolve it at any frame size. */
const MOST_CELLS = 2200;
/** Objects are found in a picture of at most this many pixels, so one set of sizes serves every resolution. */
const MOST_WORKING_PIXELS = 200_000;
/** A cell's side in a thumbnail. The kernels rely on it. */
export const THUMBNAIL_CELL = 4;

/** The square cells on which light is measured, and the thumbnails from which it is measured. */
export interface Grid {
  /** Of the frames. */
  format: FrameFormat;
  /** The plate's size. It is the frames' own, unless the plate is a moving camera's canvas. */
  full: PlanesSize;
  isCanvas: boolean;
  /** From the full size to the one at which objects are found. */
  workingHalvings: number;
  /** The frame halved `halvings` times, and padded to whole cells. */
  thumbnail: PlanesSize;
  halvings: number;
  /** A cell's side in the frame. */
  cell: number;
  columns: number;
  rows: number;
  cells: number;
}

/** `cell` is a power of two from 8. It is chosen from the frame's size unless a stored model dictates it. */
export function gridFor(format: FrameFormat, cell?: number): Grid {
  const { width, height, layout } = format;
  if (cell === undefined) {
    cell = 2 * THUMBNAIL_CELL;
    while (Math.ceil(width / cell) * Math.ceil(height / cell) > MOST_CELLS) cell *= 2;
  }
  const channels = layout === 'gray' ? 1 : 3;
  const columns = Math.ceil(width / cell);
  const rows = Math.ceil(height / cell);
  let workingHalvings = 0;
  while (planesBytes(sizeAfter({ width, height, channels: 1 }, workingHalvings)) > MOST_WORKING_PIXELS)
    workingHalvings++;
  return {
    isCanvas: false,
    workingHalvings,
    format: { width, height, layout },
    full: { width, height, channels },
    thumbnail: { width: THUMBNAIL_CELL * columns, height: THUMBNAIL_CELL * rows, channels },
    halvings: Math.log2(cell / THUMBNAIL_CELL),
    cell,
    columns,
    rows,
    cells: columns * rows,
  };
}

/** The grid of a plate of another size, for the same frames. */
export function canvasGrid({ format, cell, workingHalvings }: Grid, { width, height }: Size): Grid {
  return { ...gridFor({ ...format, width, height }, cell), format, workingHalvings, isCanvas: true };
}

/** Of a frame's luma, where objects are found. */
export function workingSize({ format, workingHalvings }: Grid): PlanesSize {
  return sizeAfter({ ...format, channels: 1 }, workingHalvings);
}

/** The grid of the frames themselves. */
export function frameGridOf(grid: Grid): Grid {
  return grid.isCanvas ? gridFor(grid.format, grid.cell) : grid;
}

/** A frame's own thumbnail, which is kept at this address. */
export function thumbnailAt(grid: Grid, address: Address): Planes {
  return planesAt(frameGridOf(grid).thumbnail, address);
}

/** Green stands in for brightness. */
export function brightPlane(planes: Planes): Planes {
  return {
    width: planes.width,
    height: planes.height,
    channels: 1,
    address: planeAddress(planes, planes.channels >> 1),
  };
}

/** Copies one cell between two pictures of the full size. */
export function copyCellBlock(
  heap: Heap,
  { columns, cell: side }: Grid,
  from: Planes,
  into: Planes,
  cell: number,
): void {
  copyBlock(heap, from, into, side * (cell % columns), side * Math.floor(cell / columns), side);
}

/** Writes a byte for each cell: 255 if a frame with this pose shows its centre, and otherwise 0. */
export function markSeenCells(heap: Heap, grid: Grid, pose: Pose, out: Address): Address {
  if (isStill(pose) && !grid.isCanvas) {
    heap.kernels.fillBytes(out, 255, grid.cells);
    return out;
  }
  heap.scope(() => {
    // The frame as a single white pixel.
    const { width, height } = grid.format;
    const white = temporaryPlanes(heap, { width: 1, height: 1, channels: 1 });
    heap.kernels.fillBytes(white.address, 255, 1);
    const toPixel = [1 / width, 0, 0.5 / width - 0.5, 0, 1 / height, 0.5 / height - 0.5, 0, 0, 1];
    const cells = { address: out, width: grid.columns, height: grid.rows, channels: 1 };
    warpPlanes(heap, white, inTurn(enlargement(grid.cell), pose, toPixel), cells, { outside: 0 });
  });
  return out;
}

/**
 * A frame's thumbnail in the plate's coordinates. The cells that it does not show are missing values. They are filled
 * with noise of their own, which agrees with nothing, so that they count as hidden wherever they are compared.
 */
export function registeredThumbnail(heap: Heap, grid: Grid, thumbnail: Planes, pose: Pose): Planes {
  if (isStill(pose) && !grid.isCanvas) return thumbnail;
  const into = warpPlanes(heap, thumbnail, halvedPose(pose, grid.halvings), temporaryPlanes(heap, grid.thumbnail));
  const seen = markSeenCells(heap, grid, pose, heap.temporary(grid.cells));
  const seed = Math.round(1e4 * (pose[0] + pose[2] + 7 * pose[5])) | 0;
  heap.kernels.scrambleCells(into.address, grid.columns, grid.rows, into.channels, seen, seed);
  return into;
}

/** The cells that touch `cell`, at a side or a corner. */
export function neighbours({ columns, rows }: Grid, cell: number): number[] {
  const [column, row] = [cell % columns, Math.floor(cell / columns)];
  const found: number[] = [];
  for (let y = Math.max(0, row - 1); y < Math.min(rows, row + 2); y++) {
    for (let x = Math.max(0, column - 1); x < Math.min(columns, column + 2); x++) {
      if (x !== column || y !== row) found.push(y * columns + x);
    }
  }
  return found;
}

/** Halves `planes` the given number of times, at least once, ending in `into`. */
function reduce(heap: Heap, planes: Planes, halvings: number, into: Planes): Planes {
  for (let step = 1; step < halvings; step++) planes = halvePlanes(heap, planes);
  return halvePlanes(heap, planes, into);
}

export function planesThumbnail(
  heap: Heap,
  grid: Grid,
  planes: Planes,
  into = temporaryPlanes(heap, grid.thumbnail),
): Planes {
  return heap.scope(() => reduce(heap, planes, grid.halvings, into));
}

/** YCbCr is reduced first and converted after, which is far less work. */
export function frameThumbnail(
  heap: Heap,
  grid: Grid,
  frame: Address,
  into = temporaryPlanes(heap, grid.thumbnail),
): Planes {
  const { kernels } = heap;
  const { width, height, layout } = grid.format;
  return heap.scope(() => {
    if (layout === 'gray') return reduce(heap, planesAt(grid.full, frame), grid.halvings, into);
    if (layout === 'rgb') {
      const planes = temporaryPlanes(heap, grid.full);
      kernels.splitRgb(frame, width * height, planes.address);
      return reduce(heap, planes, grid.halvings, into);
    }
    const small = temporaryPlanes(heap, grid.thumbnail);
    const pixels = small.width * small.height;
    const cb = small.address + pixels;
    if (layout === 'yuv444') reduce(heap, planesAt(grid.full, frame), grid.halvings, small);
    else {
      const part = (channels: number, address: Address): Planes => ({
        width: small.width,
        height: small.height,
        channels,
        address,
      });
      reduce(heap, { width, height, channels: 1, address: frame }, grid.halvings, part(1, small.address));
      const chroma = planesAt(halfSize({ width, height, channels: 2 }), frame + width * height);
      if (grid.halvings > 1) reduce(heap, chroma, grid.halvings - 1, part(2, cb));
      else shiftPlanes(heap, chroma, 0, 0, part(2, cb));
    }
    kernels.yuvToPlanes(small.address, cb, cb + pixels, small.width, 0, 0, small.height, into.address);
    return into;
  });
}
