import { adjoint, type DenseMatrix, matrixProduct, rowOf } from './matrix.js';

export function squaredLength({ real, imaginary }: DenseMatrix): number {
  return real.reduce((sum, value, at) => sum + value * value + (imaginary?.[at] ?? 0) ** 2, 0);
}

/** Takes the direction of one row out of every row, in place, and gives it as a row of length 1. */
export function eliminateRow(matrix: DenseMatrix, row: number): DenseMatrix {
  const pivot = rowOf(matrix, row);
  const length = Math.sqrt(squaredLength(pivot));
  const scaled = (part: Float64Array): Float64Array => part.map((value) => value / length);
  const unit = { ...pivot, real: scaled(pivot.real), imaginary: pivot.imaginary && scaled(pivot.imaginary) };
  const { real, imaginary } = matrixProduct(matrixProduct(matrix, adjoint(unit)), unit);
  for (let at = 0; at < real.length; at++) {
    matrix.real[at] -= real[at];
    if (imaginary) matrix.imaginary![at] -= imaginary[at];
  }
  return unit;
}
