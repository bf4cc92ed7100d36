import type { Heap } from '../../kernels/heap.js';
import { columnRange, copy, diagonalMatrix, type Matrix, temporaryMatrix, transpose } from './matrix.js';
import { multiplyAtB } from './products.js';
import { orthonormaliseRows } from './singular.js';

/** The published methods take a ridge of 0.01 on levels in 0..1. This is the same for levels in 0..255. */
export const PUBLISHED_DAMPING = 255 * Math.sqrt(0.01);

/**
 * (AᵀA + d² I)⁻¹ Aᵀ for the damping d, as a temporary. If [P Q] is [A dI] with its rows orthonormalised, this is
 * PᵀQ / d, which spares float32 the squared condition number of AᵀA.
 */
export function ridgeInverse(heap: Heap, a: Matrix, damping: number): Matrix {
  const { rows, columns } = a;
  if (rows > columns) return transpose(heap, ridgeInverse(heap, transpose(heap, a), damping));
  const joined = temporaryMatrix(heap, rows, columns + rows);
  const left = copy(heap, a, columnRange(joined, 0, columns));
  const right = copy(heap, diagonalMatrix(heap, rows, rows, damping), columnRange(joined, columns, rows));
  orthonormaliseRows(heap, joined);
  const product = multiplyAtB(heap, left, right);
  return copy(heap, product, product, 1 / damping);
}
