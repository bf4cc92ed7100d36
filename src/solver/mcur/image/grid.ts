import type { FrameFormat } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import {
  halfSize,
  halvePlanes,
  type Planes,
  planesAt,
  type PlanesSize,
  shiftPlanes,
  STILL,
  temporaryPlanes,
} from './planes.js';

/** Light is smooth, and this many cells resolve it at any frame size. */
const MOST_CELLS = 2200;
/** A cell's side in a thumbnail. The kernels rely on it. */
export const THUMBNAIL_CELL = 4;

/** The square cells on which light is measured, and the thumbnails from which it is measured. */
export interface Grid {
  format: FrameFormat;
  full: PlanesSize;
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
  return {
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
    const [y, cb, cr] = [small.address, small.address + pixels, small.address + 2 * pixels];
    if (layout === 'yuv444') reduce(heap, planesAt(grid.full, frame), grid.halvings, small);
    else {
      reduce(heap, { address: frame, width, height, channels: 1 }, grid.halvings, { ...small, channels: 1 });
      const chroma = planesAt(halfSize({ width, height, channels: 2 }), frame + width * height);
      const smallChroma = { ...small, address: cb, channels: 2 };
      if (grid.halvings > 1) reduce(heap, chroma, grid.halvings - 1, smallChroma);
      else shiftPlanes(heap, chroma, STILL, smallChroma);
    }
    kernels.yuvToPlanes(y, cb, cr, small.width, 0, 0, small.height, into.address);
    return into;
  });
}
