import type { Heap } from '../../kernels/heap.js';
import { copy, diagonalMatrix, type Matrix, rowRange, temporaryMatrix } from './matrix.js';
import { multiply, multiplyABt } from './products.js';

/** A ≈ leftᵀ · diag(values) · right. The vectors are rows, largest first, and are zero where the value is. */
export interface Singular {
  left: Matrix;
  values: Float32Array;
  right: Matrix;
}

export interface SingularOptions {
  /** Rounds of subspace iteration. Each multiplies by A and by Aᵀ. */
  passes?: number;
  /**
   * Guesses of the right vectors, without padding, and at least `rank` of them. They are replaced by better ones, for
   * the next call on a similar matrix. Rows of zeros stand for no guess.
   */
  guesses?: Matrix;
}

/** Vectors beyond those asked for, which make the last of those converge sooner. */
const OVERSAMPLING = 3;

/** In place. A row that depends on those before it becomes zero. Gives the rank. */
export function orthonormaliseRows(heap: Heap, { address, step, rows, columns }: Matrix): number {
  return heap.kernels.orthonormaliseFloatRows(address, step, rows, columns);
}

/**
 * The leading min(rank, rows, columns) singular triplets, as temporaries, by subspace iteration from a fixed start.
 * They are exact when `rank` is within a few of the shorter side.
 */
export function topSingular(heap: Heap, a: Matrix, rank: number, options: SingularOptions = {}): Singular {
  const { passes = 2, guesses } = options;
  const count = Math.min(guesses?.rows ?? 4 * Math.ceil((rank + OVERSAMPLING) / 4), a.rows, a.columns);
  let left: Matrix;
  let right: Matrix;
  if (count === a.rows) {
    left = diagonalMatrix(heap, count, count, 1);
    right = copy(heap, a);
  } else {
    const complete = count === a.columns;
    left = temporaryMatrix(heap, count, a.rows);
    right = guesses && !complete ? rowRange(guesses, 0, count) : diagonalMatrix(heap, count, a.columns, +complete);
    heap.kernels.randomiseZeroRows(right.address, count, a.columns);
    for (let pass = 0; pass < (complete ? 1 : passes); pass++) {
      if (pass > 0) orthonormaliseRows(heap, right);
      orthonormaliseRows(heap, multiplyABt(heap, right, a, left));
      multiply(heap, left, a, right);
    }
  }
  const values = heap.temporary(4 * count);
  heap.kernels.jacobiSingular(left.address, a.rows, right.address, a.columns, count, values);
  const kept = Math.min(rank, count);
  return { left: rowRange(left, 0, kept), values: heap.f32(values, kept), right: rowRange(right, 0, kept) };
}

/** Multiplies each row by its factor, in place. */
export function scaleRows(heap: Heap, matrix: Matrix, factors: ArrayLike<number>): Matrix {
  for (let index = 0, row = matrix.address; index < matrix.rows; index++, row += matrix.step) {
    heap.kernels.scaledCopy(row, 0, row, 0, 4, factors[index], 1, matrix.columns);
  }
  return matrix;
}
