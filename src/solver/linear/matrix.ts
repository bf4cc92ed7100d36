import type { Address, Heap } from '../../kernels/heap.js';

/** Row-major float32 values in the heap. It is plain data, so it can be passed to a task. */
export interface Matrix {
  address: Address;
  rows: number;
  columns: number;
  /** Bytes from one row to the next. */
  step: number;
}

export function matrixAt(address: Address, rows: number, columns: number, step = 4 * columns): Matrix {
  return { address, rows, columns, step };
}

/** Zeros that last until the workspace is released. */
export function allocateMatrix(heap: Heap, rows: number, columns: number): Matrix {
  return matrixAt(heap.allocate(4 * rows * columns), rows, columns);
}

/** Arbitrary values that last until the enclosing scope or task ends. */
export function temporaryMatrix(heap: Heap, rows: number, columns: number): Matrix {
  return matrixAt(heap.temporary(4 * rows * columns), rows, columns);
}

/** A temporary matrix of zeros with `value` on its diagonal. */
export function diagonalMatrix(heap: Heap, rows: number, columns: number, value: number): Matrix {
  const matrix = matrixAt(heap.zeros(4 * rows * columns), rows, columns);
  const values = valuesOf(heap, matrix);
  for (let index = 0; index < Math.min(rows, columns); index++) values[index * (columns + 1)] = value;
  return matrix;
}

export function rowRange({ address, columns, step }: Matrix, first: number, count: number): Matrix {
  return matrixAt(address + first * step, count, columns, step);
}

export function columnRange({ address, rows, step }: Matrix, first: number, count: number): Matrix {
  return matrixAt(address + 4 * first, rows, count, step);
}

/** The values of a matrix whose rows have no padding. */
export function valuesOf(heap: Heap, { address, rows, columns }: Matrix): Float32Array {
  return heap.f32(address, rows * columns);
}

/** factor · A. `into` may be `a`. */
export function copy(heap: Heap, a: Matrix, into = temporaryMatrix(heap, a.rows, a.columns), factor = 1): Matrix {
  heap.kernels.scaledCopy(into.address, into.step, a.address, a.step, 4, factor, a.rows, a.columns);
  return into;
}

export function transpose(heap: Heap, a: Matrix, into = temporaryMatrix(heap, a.columns, a.rows)): Matrix {
  heap.kernels.scaledCopy(into.address, into.step, a.address, 4, a.step, 1, a.columns, a.rows);
  return into;
}

/** A(rows, :) */
export function pickRows(
  heap: Heap,
  a: Matrix,
  rows: ArrayLike<number>,
  into = temporaryMatrix(heap, rows.length, a.columns),
): Matrix {
  for (let index = 0; index < rows.length; index++) {
    heap.kernels.copyBytes(into.address + index * into.step, a.address + rows[index] * a.step, 4 * a.columns);
  }
  return into;
}

/** A(:, columns) */
export function pickColumns(
  heap: Heap,
  a: Matrix,
  columns: ArrayLike<number>,
  into = temporaryMatrix(heap, a.rows, columns.length),
): Matrix {
  for (let index = 0; index < columns.length; index++) {
    heap.kernels.scaledCopy(
      into.address + 4 * index,
      into.step,
      a.address + 4 * columns[index],
      a.step,
      0,
      1,
      a.rows,
      1,
    );
  }
  return into;
}

/**
 * `allocateMatrix` with zeros after each row, up to an odd number of cache lines. Kernels may work in whole vectors,
 * and the rows of a narrow tile do not compete for one set of the cache.
 */
export function allocatePadded(heap: Heap, rows: number, columns: number): Matrix {
  const step = 64 * (Math.ceil(columns / 16) | 1);
  return matrixAt(heap.allocate(rows * step), rows, columns, step);
}

export function rowAddress({ address, step }: Matrix, row: number): Address {
  return address + row * step;
}
