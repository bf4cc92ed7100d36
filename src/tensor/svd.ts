// Complex matrices go through the real form [[Re, −Im], [Im, Re]], which has each singular value twice.
import { createRequire } from 'node:module';
import type { SingularValueDecomposition } from 'ml-matrix';
import { checkValues, mismatch } from './checks.js';
import { eliminateRow, squaredLength } from './gram-schmidt.js';
import { adjoint, type DenseMatrix, rowOf, zeroMatrix } from './matrix.js';

let library: typeof import('ml-matrix') | undefined;

export interface Svd {
  /** Largest first. */
  values: number[];
  /** The leading left singular vectors, as columns. */
  leftVectors(count: number): DenseMatrix;
  rightVectors(count: number): DenseMatrix;
  /** The pseudoinverse of the best approximation of this rank. */
  pseudoinverse(rank: number): DenseMatrix;
}

function decompose({ rows, columns, real, imaginary }: DenseMatrix): SingularValueDecomposition {
  // Loaded here, since most runs never need it and start-up time counts.
  library ??= createRequire(import.meta.url)('ml-matrix') as typeof import('ml-matrix');
  const copies = imaginary ? 2 : 1;
  const form = new library.Matrix(copies * rows, copies * columns);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, at++) {
      form.set(row, column, real[at]);
      if (!imaginary) continue;
      form.set(rows + row, columns + column, real[at]);
      form.set(rows + row, column, imaginary[at]);
      form.set(row, columns + column, -imaginary[at]);
    }
  }
  return new library.SingularValueDecomposition(form, { autoTranspose: true });
}

/** Each column [x; y] of `form` is a singular vector x + iy, and each comes twice, up to a complex factor. */
function complexVectors(form: number[][], count: number): DenseMatrix {
  const size = form.length / 2;
  const candidates = zeroMatrix(2 * count, size, true);
  for (let index = 0, at = 0; index < candidates.rows; index++) {
    for (let row = 0; row < size; row++, at++) {
      candidates.real[at] = form[row][index];
      candidates.imaginary![at] = -form[size + row][index];
    }
  }
  const vectors = zeroMatrix(count, size, true);
  for (let found = 0; found < count; found++) {
    // Some candidate always has this much left: the first such keeps both the order and the accuracy.
    let index = 0;
    while (squaredLength(rowOf(candidates, index)) < 0.25 / count) index++;
    const { real, imaginary } = eliminateRow(candidates, index);
    vectors.real.set(real, found * size);
    vectors.imaginary!.set(imaginary!, found * size);
  }
  return adjoint(vectors);
}

export function svd(matrix: DenseMatrix): Svd {
  const { rows, columns, imaginary } = matrix;
  const copies = imaginary ? 2 : 1;
  const { diagonal: values, leftSingularVectors, rightSingularVectors } = decompose(matrix);
  const [left, right] = [leftSingularVectors.to2DArray(), rightSingularVectors.to2DArray()];
  const leading = (vectors: number[][], count: number): DenseMatrix => {
    if (imaginary) return complexVectors(vectors, count);
    const real = Float64Array.from(vectors.flatMap((row) => row.slice(0, count)));
    return { rows: vectors.length, columns: count, real };
  };
  return {
    values: values.filter((_, index) => index % copies === 0),
    leftVectors: (count) => leading(left, count),
    rightVectors: (count) => leading(right, count),
    pseudoinverse(rank) {
      const entry = (row: number, column: number): number => {
        let sum = 0;
        for (let term = 0; term < copies * rank; term++) sum += (right[row][term] * left[column][term]) / values[term];
        return sum;
      };
      const result = zeroMatrix(columns, rows, imaginary !== undefined);
      for (let row = 0, at = 0; row < columns; row++) {
        for (let column = 0; column < rows; column++, at++) {
          result.real[at] = entry(row, column);
          if (result.imaginary) result.imaginary[at] = entry(columns + row, column);
        }
      }
      return result;
    },
  };
}

/** M⁺ of a matrix that must have full rank: singular values under `tolerance` times the largest count as zero. */
export function fullRankPseudoinverse(matrix: DenseMatrix, name: string, tolerance: number): DenseMatrix {
  const { rows, columns } = matrix;
  checkValues(name, matrix, rows * columns);
  if (rows * columns === 0) throw mismatch(name, 'at least one entry', `${rows} × ${columns}`);
  const { values, pseudoinverse } = svd(matrix);
  const rank = values.filter((value) => value > tolerance * values[0]).length;
  if (rank < values.length) {
    const remedy = `make its ${rows <= columns ? 'rows' : 'columns'} independent`;
    throw mismatch(name, `a matrix of full rank ${values.length}`, `${rows} × ${columns} of rank ${rank}; ${remedy}`);
  }
  return pseudoinverse(rank);
}
