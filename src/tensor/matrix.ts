/** Row-major. `imaginary` is undefined for a real matrix. */
export interface DenseMatrix {
  rows: number;
  columns: number;
  real: Float64Array;
  imaginary?: Float64Array;
}

export function zeroMatrix(rows: number, columns: number, complex: boolean): DenseMatrix {
  const real = new Float64Array(rows * columns);
  return complex ? { rows, columns, real, imaginary: new Float64Array(real.length) } : { rows, columns, real };
}

/** The conjugate transpose. */
export function adjoint({ rows, columns, real, imaginary }: DenseMatrix): DenseMatrix {
  const result = zeroMatrix(columns, rows, imaginary !== undefined);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      result.real[column * rows + row] = real[row * columns + column];
      if (imaginary) result.imaginary![column * rows + row] = 0 - imaginary[row * columns + column];
    }
  }
  return result;
}

/** A view of the first `count` rows. */
export function leadingRows({ columns, real, imaginary }: DenseMatrix, count: number): DenseMatrix {
  const end = count * columns;
  return { rows: count, columns, real: real.subarray(0, end), imaginary: imaginary?.subarray(0, end) };
}
