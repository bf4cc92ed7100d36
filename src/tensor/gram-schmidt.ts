import { adjoint, type DenseMatrix, dividedBy, matrixProduct, rowOf } from './matrix.js';

export function squaredLength({ real, imaginary }: DenseMatrix): number {
  return real.reduce((sum, value, at) => sum + value * value + (imaginary?.[at] ?? 0) ** 2, 0);
}

/** Takes the direction of one row out of every row, in place, and gives it as a row of length 1. */
export function eliminateRow(matrix: DenseMatrix, row: number): DenseMatrix {
  const pivot = rowOf(matrix, row);
  const unit = dividedBy(pivot, Math.sqrt(squaredLength(pivot)));
  const { real, imaginary } = matrixProduct(matrixProduct(matrix, adjoint(unit)), unit);
  for (let at = 0; at < real.length; at++) {
    matrix.real[at] -= real[at];
    if (imaginary) matrix.imaginary![at] -= imaginary[at];
  }
  return unit;
}
