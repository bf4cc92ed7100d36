// Complex matrices go through the real form [[Re, −Im], [Im, Re]], which has each singular value twice.
import { createRequire } from 'node:module';
import type { SingularValueDecomposition } from 'ml-matrix';
import { McurError } from '../errors.js';
import { type DenseMatrix, zeroMatrix } from './matrix.js';

function decompose({ rows, columns, real, imaginary }: DenseMatrix, vectors: boolean): SingularValueDecomposition {
  // Loaded here, since most runs never need it and start-up time counts.
  const library = createRequire(import.meta.url)('ml-matrix') as typeof import('ml-matrix');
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
  return new library.SingularValueDecomposition(form, {
    autoTranspose: true,
    computeLeftSingularVectors: vectors,
    computeRightSingularVectors: vectors,
  });
}

export interface Svd {
  /** Largest first. */
  values: number[];
  /** The pseudoinverse of the best approximation of this rank. */
  pseudoinverse(rank: number): DenseMatrix;
}

export function svd(matrix: DenseMatrix): Svd {
  const { rows, columns, imaginary } = matrix;
  const copies = imaginary ? 2 : 1;
  const { diagonal, leftSingularVectors, rightSingularVectors } = decompose(matrix, true);
  const [left, right] = [leftSingularVectors.to2DArray(), rightSingularVectors.to2DArray()];
  return {
    values: diagonal.filter((_, index) => index % copies === 0),
    pseudoinverse(rank) {
      const entry = (row: number, column: number): number => {
        let sum = 0;
        for (let term = 0; term < copies * rank; term++)
          sum += (right[row][term] * left[column][term]) / diagonal[term];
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
  const { rows, columns, real, imaginary } = matrix;
  const bad = real.find((value) => !Number.isFinite(value)) ?? imaginary?.find((value) => !Number.isFinite(value));
  if (bad !== undefined) throw new McurError(`${name}: expected finite values, but got ${bad}`);
  if (real.length === 0) throw new McurError(`${name}: expected at least one entry, but got ${rows} × ${columns}`);
  const { values, pseudoinverse } = svd(matrix);
  const rank = values.filter((value) => value > tolerance * values[0]).length;
  if (rank < values.length) {
    throw new McurError(
      `${name}: expected a matrix of full rank ${values.length}, but this ${rows} × ${columns} one has rank ${rank}; ` +
        'make its rows or columns independent',
    );
  }
  return pseudoinverse(rank);
}
