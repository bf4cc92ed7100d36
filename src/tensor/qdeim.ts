import { mismatch } from './checks.js';
import { eliminateRow, squaredLength } from './gram-schmidt.js';
import { type DenseMatrix, rowOf } from './matrix.js';
import { type MatrixInput, toMatrix } from './matrix-input.js';

/** A row that is taken anyway serves as pivot if its squared length is at least this share of the best one's. */
const GOOD_ENOUGH = 0.01;
const DEPENDENT = 1e-24;

/** One pivot row for each column of `basis`, which it overwrites, or fewer if the columns are dependent. */
export function pivotRows(basis: DenseMatrix, preferred: number[] = []): number[] {
  const pivots: number[] = [];
  const everyRow = Array.from({ length: basis.rows }, (_, row) => row);
  for (let floor = 0; pivots.length < basis.columns;) {
    const lengths = everyRow.map((row) => squaredLength(rowOf(basis, row)));
    const longest = (rows: number[]): number => rows.reduce((best, row) => (lengths[row] > lengths[best] ? row : best));
    const best = longest(everyRow);
    if (lengths[best] <= floor) break;
    floor ||= DEPENDENT * lengths[best];
    const reusable = preferred.filter((row) => lengths[row] >= GOOD_ENOUGH * lengths[best]);
    const pivot = reusable.length > 0 ? longest(reusable) : best;
    eliminateRow(basis, pivot);
    pivots.push(pivot);
  }
  return pivots;
}

/** Q-DEIM: one row for each orthonormal column of `basis`, as the pivots of a column-pivoted QR of basisᴴ. */
export function qdeim(basis: MatrixInput): number[] {
  const matrix = toMatrix('basis', basis);
  const pivots = pivotRows(matrix);
  if (pivots.length < matrix.columns) {
    throw mismatch('basis', `${matrix.columns} independent columns`, `a rank of ${pivots.length}`);
  }
  return pivots;
}
