import { planesOf } from '../../../frames/convert.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { Sample } from '../illumination/light-map.js';
import type { NoiseMaps } from '../image/noise.js';
import type { Grid } from '../image/grid.js';
import {
  halfSize,
  nthPlanes,
  pasteRows,
  planeAddress,
  type Planes,
  planesAt,
  planesBytes,
  readRows,
  temporaryPlanes,
  writeFrame,
} from '../image/planes.js';
import { type Choice, evenRows } from './samples.js';
import { NOISE_QUANTILE } from './tuning.js';

/** Rows taken from every sample at once. An even number, for the chroma, and few, for the cache. */
const BAND_ROWS = 8;

export interface Composition {
  grid: Grid;
  samples: Sample[];
  /** The plate becomes the median of these. Undefined leaves it as it is. */
  choice?: Choice;
  plate: Planes;
  noise?: { maps: NoiseMaps; choice: Choice };
}

export function bandCount(grid: Grid): number {
  return Math.ceil(grid.full.height / BAND_ROWS);
}

/** The quantile of `count` images that lie `step` bytes apart. `chosen` is the choice in their row of cells. */
function bandQuantile(
  heap: Heap,
  grid: Grid,
  first: Planes,
  step: number,
  count: number,
  chosen: Address,
  share: number,
): Planes {
  const into = temporaryPlanes(heap, first);
  const scratch = heap.temporary(32 * count);
  const cell = first.width < grid.full.width ? grid.cell / 2 : grid.cell;
  for (let channel = 0; channel < first.channels; channel++) {
    const [source, target] = [planeAddress(first, channel), planeAddress(into, channel)];
    heap.kernels.chosenQuantile(
      source,
      step,
      count,
      first.width,
      first.height,
      chosen,
      grid.cells,
      cell,
      256 * share,
      target,
      scratch,
    );
  }
  return into;
}

/**
 * What some rows of a frame lose on their way to RGB and back, as luma and then chroma of half the size. Dark or
 * bright colours in a video often lie beyond RGB, and the plate is then off by this much in every frame.
 */
function gamutLoss(heap: Heap, { format }: Grid, frame: Address, firstRow: number, rows: number): Address {
  const loss = heap.temporary(3 * format.width * (rows + 1));
  writeFrame(heap, readRows(heap, format, frame, firstRow, rows), 'yuv420', loss);
  const [luma, ...colours] = planesOf(format, frame);
  const pixels = format.width * rows;
  const half = halfSize({ width: format.width, height: rows, channels: 1 });
  heap.kernels.differences(loss, luma + firstRow * format.width, pixels, loss);
  colours.forEach((plane, index) => {
    const own = loss + pixels + index * planesBytes(half);
    if (format.layout !== 'yuv420') heap.kernels.fillBytes(own, 0, planesBytes(half));
    else heap.kernels.differences(own, plane + (firstRow / 2) * half.width, planesBytes(half), own);
  });
  return loss;
}

function measureNoise(
  heap: Heap,
  job: Required<Pick<Composition, 'noise'>> & Composition,
  first: Planes,
  firstRow: number,
): void {
  const { grid, plate, noise } = job;
  const count = job.samples.length;
  const luma = { ...first, channels: 1 };
  const chroma = halfSize({ ...first, channels: noise.maps.chroma ? 2 : 0 });
  const bytes = planesBytes(luma) + planesBytes(chroma);
  const band = temporaryPlanes(heap, first);
  for (let channel = 0; channel < plate.channels; channel++) {
    heap.kernels.copyBytes(
      planeAddress(band, channel),
      planeAddress(plate, channel) + firstRow * plate.width,
      planesBytes(luma),
    );
  }
  const [expected, errors] = [heap.temporary(bytes), heap.temporary(count * bytes)];
  writeFrame(heap, band, 'yuv420', expected);
  for (let sample = 0, error = errors; sample < count; sample++, error += bytes) {
    writeFrame(heap, nthPlanes(first, sample), 'yuv420', error);
    heap.kernels.differences(error, expected, bytes, error);
  }
  const chosen = noise.choice + Math.floor(firstRow / grid.cell) * grid.columns;
  const isCoded = grid.format.layout.startsWith('yuv') && !grid.isCanvas;
  // An object is seldom in one place in both of these samples.
  const [loss, other] = (isCoded ? [0, count - 1] : []).map((at) =>
    gamutLoss(heap, grid, job.samples[at].frame, firstRow, first.height),
  );
  if (isCoded) heap.kernels.keepLeast(loss, other, bytes);
  const spread = (planes: Planes): Planes => {
    const levels = bandQuantile(heap, grid, planes, bytes, count, chosen, NOISE_QUANTILE);
    if (isCoded) heap.kernels.keepMost(levels.address, loss + planes.address - errors, planesBytes(levels));
    return levels;
  };
  pasteRows(heap, spread(planesAt(luma, errors)), noise.maps.luma, firstRow);
  if (noise.maps.chroma)
    pasteRows(heap, spread(planesAt(chroma, errors + planesBytes(luma))), noise.maps.chroma, firstRow / 2);
}

/** One band of the full-size plate and of its noise maps. No sample is ever held whole. */
export const composeBand = defineTask(import.meta.url, function composeBand(heap, job: Composition, band): void {
  const { grid, samples, choice, noise } = job;
  const firstRow = band * BAND_ROWS;
  const size = { ...grid.full, height: Math.min(BAND_ROWS, grid.full.height - firstRow) };
  const first = planesAt(size, heap.temporary(samples.length * planesBytes(size)));
  samples.forEach((sample, index) => evenRows(heap, grid, sample, firstRow, nthPlanes(first, index)));
  if (choice !== undefined) {
    const chosen = choice + Math.floor(firstRow / grid.cell) * grid.columns;
    pasteRows(
      heap,
      bandQuantile(heap, grid, first, planesBytes(size), samples.length, chosen, 0.5),
      job.plate,
      firstRow,
    );
  }
  if (noise) measureNoise(heap, { ...job, noise }, first, firstRow);
});
