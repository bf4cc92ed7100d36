import type { Heap } from '../../kernels/heap.js';
import { columnRange, copy, type Matrix, rowRange, temporaryMatrix } from '../linear/matrix.js';

/** A matrix as its real part, and its imaginary part if it has one. */
export type Parts = Matrix[];

/** [[Re, −Im], [Im, Re]], which multiplies, inverts and decomposes as the complex matrix does. */
export function realForm(heap: Heap, [real, imaginary]: Parts): Matrix {
  if (!imaginary) return real;
  const { rows, columns } = real;
  const form = temporaryMatrix(heap, 2 * rows, 2 * columns);
  const block = (down: number, across: number): Matrix =>
    columnRange(rowRange(form, down * rows, rows), across * columns, columns);
  copy(heap, real, block(0, 0));
  copy(heap, real, block(1, 1));
  copy(heap, imaginary, block(1, 0));
  copy(heap, imaginary, block(0, 1), -1);
  return form;
}

/** The left blocks of a real form, which hold the parts one above the other. */
export function leftBlocks(form: Matrix, partCount: number): Matrix {
  return columnRange(form, 0, form.columns / partCount);
}

/** Copies parts that lie one above the other to `parts`. */
export function unstack(heap: Heap, stacked: Matrix, parts: Parts): void {
  parts.forEach((part, index) => copy(heap, rowRange(stacked, index * part.rows, part.rows), part));
}
