import { checkCount, checkValues, mismatch } from './checks.js';
import type { DenseMatrix } from './matrix.js';

type Rows = readonly ArrayLike<number>[];

/** A list of rows, one such list for each part of a complex matrix, or a matrix that the library made. */
export type MatrixInput = Rows | { real: Rows; imaginary?: Rows } | DenseMatrix;

function flatten(name: string, rows: Rows, columns: number): number[] {
  return rows.flatMap((row) => {
    if (row?.length !== columns) throw mismatch(name, `rows of ${columns} values`, `a row of ${row?.length}`);
    return Array.from(row);
  });
}

/** A checked copy. */
export function toMatrix(name: string, input: MatrixInput): DenseMatrix {
  if (typeof input !== 'object' || input === null) throw mismatch(name, 'a matrix', input);
  if (!('real' in input)) return toMatrix(name, { real: input });
  let flat: { rows: number; columns: number; real: ArrayLike<number>; imaginary?: ArrayLike<number> };
  if ('rows' in input) {
    flat = input;
  } else {
    const { real, imaginary } = input;
    const columns = real[0]?.length;
    if (!Array.isArray(real) || !columns) throw mismatch(name, 'a list of rows of numbers', JSON.stringify(real));
    const parts = { real: flatten(name, real, columns), imaginary: imaginary && flatten(name, imaginary, columns) };
    flat = { rows: real.length, columns, ...parts };
  }
  const { rows, columns, real, imaginary } = flat;
  checkCount(`rows of ${name}`, rows);
  checkCount(`columns of ${name}`, columns);
  checkValues(name, flat, rows * columns);
  return {
    rows,
    columns,
    real: Float64Array.from(real),
    ...(imaginary && { imaginary: Float64Array.from(imaginary) }),
  };
}
