import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { type Grid, THUMBNAIL_CELL } from '../image/grid.js';
import {
  nthPlanes,
  planeAddress,
  type Planes,
  planesBytes,
  readRows,
  warpPlanes,
  temporaryPlanes,
} from '../image/planes.js';
import { relight, type Sample } from '../illumination/light-map.js';
import { boxAround, inTurn, isStill, projectedCorners, translation } from '../../../frames/pose.js';
import { clamp } from '../../../clamp.js';

/** Thumbnails of one size, one after another. */
export interface Stack {
  first: Planes;
  count: number;
}

export function allocateStack(heap: Allocator, grid: Grid, count: number): Stack {
  return { first: { ...grid.thumbnail, address: heap.allocate(count * planesBytes(grid.thumbnail)) }, count };
}

/** Some rows of a sample, registered and with its light divided out. */
export function evenRows(heap: Heap, grid: Grid, sample: Sample, firstRow: number, into: Planes): void {
  const { pose, frame } = sample;
  heap.scope(() => {
    let planes: Planes;
    if (isStill(pose) && !grid.isCanvas) planes = readRows(heap, grid.format, frame, firstRow, into.height);
    else {
      const box = boxAround(projectedCorners(inTurn(translation(0, firstRow), pose), into));
      const [top, bottom] = [box.top, box.top + box.height].map((row) => clamp(row, 0, grid.format.height - 1));
      const source = readRows(heap, grid.format, frame, top, bottom + 1 - top);
      planes = warpPlanes(heap, source, inTurn(pose, translation(0, -top)), temporaryPlanes(heap, into), {
        top: firstRow,
      });
    }
    relight(heap, grid, { planes, firstRow, cell: grid.cell }, sample.logGains, -1, into);
  });
}

export function unlightThumbnail(heap: Heap, grid: Grid, planes: Planes, logGains: Address, into: Planes): Planes {
  return relight(heap, grid, { planes, firstRow: 0, cell: THUMBNAIL_CELL }, logGains, -1, into);
}

/** The mean difference about each cell, as float32. Neighbours steady it, but cannot hide a cell that is seen clear. */
export function cellDistances(
  heap: Heap,
  grid: Grid,
  a: Planes,
  b: Planes,
  into = heap.temporary(4 * grid.cells),
): Address {
  const { columns, rows } = grid;
  heap.scope(() => {
    heap.kernels.cellDistances(
      a.address,
      b.address,
      columns,
      rows,
      a.channels,
      into,
      heap.temporary(4 * (columns + 8) * (rows + 1)),
    );
  });
  return into;
}

/** Which samples count where: one byte for each sample and cell, 255 or 0. */
export type Choice = Address;

export function chooseAll(heap: Heap, grid: Grid, count: number): Choice {
  const choice = heap.temporary(count * grid.cells);
  heap.kernels.fillBytes(choice, 255, count * grid.cells);
  return choice;
}

/** The median of the chosen thumbnails in each cell. */
export function medianThumbnail(heap: Heap, grid: Grid, stack: Stack, choice: Choice, into: Planes): Planes {
  return quantileThumbnail(heap, grid, stack, choice, 0.5, into);
}

export function quantileThumbnail(
  heap: Heap,
  grid: Grid,
  stack: Stack,
  choice: Choice,
  share: number,
  into: Planes,
): Planes {
  return chosenQuantile(
    heap,
    grid,
    { ...stack, step: planesBytes(stack.first), cell: THUMBNAIL_CELL },
    choice,
    share,
    into,
  );
}

/** A quantile of the chosen pictures in each cell. They lie `step` bytes apart, and their cells have the side `cell`. */
export function chosenQuantile(
  heap: Heap,
  { columns, cells }: Grid,
  { first, count, step, cell }: Stack & { step: number; cell: number },
  choice: Choice,
  share: number,
  into: Planes,
): Planes {
  const { width, height, channels } = first;
  heap.scope(() => {
    const scratch = heap.temporary(32 * count);
    for (let channel = 0; channel < channels; channel++) {
      for (let top = 0; top < height; top += cell) {
        const [source, target] = [first, into].map((planes) => planeAddress(planes, channel) + top * width);
        // prettier-ignore
        heap.kernels.chosenQuantile(
          source, step, count, width, Math.min(cell, height - top),
          choice + (top / cell) * columns, cells, cell, Math.round(256 * share), target, scratch,
        );
      }
    }
  });
  return into;
}

export function member(stack: Stack, index: number): Planes {
  return nthPlanes(stack.first, index);
}

/** Copies one cell between two thumbnails. */
export function copyCell(heap: Heap, from: Planes, into: Planes, cell: number): void {
  heap.kernels.copyCell(from.address, into.address, from.width, from.height, from.channels, cell);
}

/** For each sample, a cell's distance from the picture that `other` gives. */
export function distancesFrom(heap: Heap, grid: Grid, stack: Stack, other: (sample: number) => Planes): Float32Array {
  const distances = heap.f32(heap.temporary(4 * grid.cells * stack.count), grid.cells * stack.count);
  for (let sample = 0; sample < stack.count; sample++) {
    cellDistances(heap, grid, member(stack, sample), other(sample), distances.byteOffset + 4 * grid.cells * sample);
  }
  return distances;
}

/** One cell's distances, sample by sample. */
export function courseOf({ cells }: Grid, distances: Float32Array, cell: number): Float32Array {
  const course = new Float32Array(distances.length / cells);
  for (let sample = 0; sample < course.length; sample++) course[sample] = distances[sample * cells + cell];
  return course;
}
