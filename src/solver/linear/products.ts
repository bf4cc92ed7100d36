// Each product goes to `into`, which must not overlap a factor, or else to a temporary.
import type { Heap } from '../../kernels/heap.js';
import { type Matrix, temporaryMatrix } from './matrix.js';

/** A · B */
export function multiply(heap: Heap, a: Matrix, b: Matrix, into = temporaryMatrix(heap, a.rows, b.columns)): Matrix {
  const { address, step } = into;
  heap.kernels.matrixProduct(address, step, a.address, a.step, 4, b.address, b.step, a.rows, a.columns, b.columns);
  return into;
}

/** Aᵀ · B */
export function multiplyAtB(
  heap: Heap,
  a: Matrix,
  b: Matrix,
  into = temporaryMatrix(heap, a.columns, b.columns),
): Matrix {
  const { address, step } = into;
  heap.kernels.matrixProduct(address, step, a.address, 4, a.step, b.address, b.step, a.columns, a.rows, b.columns);
  return into;
}

/** A · Bᵀ */
export function multiplyABt(heap: Heap, a: Matrix, b: Matrix, into = temporaryMatrix(heap, a.rows, b.rows)): Matrix {
  heap.kernels.rowProducts(into.address, into.step, a.address, a.step, b.address, b.step, a.rows, a.columns, b.rows);
  return into;
}
