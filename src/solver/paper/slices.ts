import type { Address, Heap } from '../../kernels/heap.js';
import type { DenseMatrix } from '../band.js';
import { allocateMatrix, allocatePadded, type Matrix, matrixAt, rowAddress, valuesOf } from '../linear/matrix.js';
import type { Mixture } from '../whole-clip/background.js';
import type { ClipSize } from '../whole-clip/clip.js';
import type { Parts } from './complex.js';

/** The background as a mixture whose planes are the parts of each kept slice of L̂ in turn, and last the anchor. */
export interface Slices extends Mixture, ClipSize {
  count: number;
  /** 2 for a complex map, and 1 for a real one. */
  partCount: number;
}

/**
 * A p × K matrix as one float32 weight for each frame and plane. Imaginary parts are negated, so that the weighted
 * sum is the real part of the complex one. A row of zeros follows, as the partner of an odd last frame.
 */
export function planeWeights(heap: Heap, { rows, columns, real, imaginary }: DenseMatrix): Matrix {
  const partCount = imaginary ? 2 : 1;
  const weights = allocateMatrix(heap, rows + 1, columns * partCount + 1);
  const values = valuesOf(heap, weights);
  for (let frame = 0, at = 0; frame < rows; frame++) {
    for (let index = frame * columns; index < (frame + 1) * columns; index++) {
      values[at++] = real[index];
      if (imaginary) values[at++] = -imaginary[index];
    }
    values[at++] = 1;
  }
  return { ...weights, rows };
}

/** Slices of zeros over `anchor`, which `backward` (p × K) maps back to frames. */
export function emptySlices(heap: Heap, size: ClipSize, backward: DenseMatrix, anchor: Address): Slices {
  const { width, height, frames } = size;
  const weights = planeWeights(heap, backward);
  const planes = allocatePadded(heap, weights.columns, width * height);
  heap.kernels.copyBytes(rowAddress(planes, planes.rows - 1), anchor, 4 * width * height);
  return { width, height, frames, weights, planes, count: backward.columns, partCount: backward.imaginary ? 2 : 1 };
}

export function sliceParts({ planes, partCount, width, height }: Slices, slice: number): Parts {
  return Array.from({ length: partCount }, (_, part) =>
    matrixAt(rowAddress(planes, slice * partCount + part), height, width),
  );
}

export function anchorOf({ planes }: Slices): Address {
  return rowAddress(planes, planes.rows - 1);
}
