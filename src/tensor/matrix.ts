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

/** A view of one row. */
export function rowOf({ columns, real, imaginary }: DenseMatrix, row: number): DenseMatrix {
  const [start, end] = [row * columns, (row + 1) * columns];
  return { rows: 1, columns, real: real.subarray(start, end), imaginary: imaginary?.subarray(start, end) };
}

export function dividedBy({ rows, columns, real, imaginary }: DenseMatrix, divisor: number): DenseMatrix {
  const divide = (value: number): number => value / divisor;
  return { rows, columns, real: real.map(divide), imaginary: imaginary?.map(divide) };
}

export function matrixProduct(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const result = zeroMatrix(a.rows, b.columns, Boolean(a.imaginary ?? b.imaginary));
  const add = (target?: Float64Array, left?: Float64Array, right?: Float64Array, sign = 1): void => {
    if (!target || !left || !right) return;
    for (let row = 0; row < a.rows; row++) {
      for (let inner = 0; inner < a.columns; inner++) {
        const factor = sign * left[row * a.columns + inner];
        const [to, from] = [row * b.columns, inner * b.columns];
        for (let column = 0; column < b.columns; column++) target[to + column] += factor * right[from + column];
      }
    }
  };
  add(result.real, a.real, b.real);
  add(result.real, a.imaginary, b.imaginary, -1);
  add(result.imaginary, a.real, b.imaginary);
  add(result.imaginary, a.imaginary, b.real);
  return result;
}
