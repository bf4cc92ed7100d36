import { fourier, multiplyEach, phases } from './fourier.js';
import { type DenseMatrix, zeroMatrix } from './matrix.js';
import type { FixedTransform } from './transforms.js';

/** Multiplies by F or by Fᴴ, in place. A real transform ignores `imaginary`. */
type SeriesTransform = (real: Float64Array, imaginary: Float64Array) => void;

function dft(size: number, inverse: boolean): SeriesTransform {
  const transform = fourier(size);
  const work = new Float64Array(2 * size);
  // Swapping the parts on the way in and out conjugates the matrix.
  const [first, second] = inverse ? [1, 0] : [0, 1];
  return (real, imaginary) => {
    for (let at = 0; at < size; at++) {
      work[2 * at + first] = real[at];
      work[2 * at + second] = imaginary[at];
    }
    transform(work);
    for (let at = 0; at < size; at++) {
      real[at] = work[2 * at + first] / Math.sqrt(size);
      imaginary[at] = work[2 * at + second] / Math.sqrt(size);
    }
  };
}

/** F(k, n) is the real part of the DFT matrix of size 2N, with row k scaled and turned by a quarter step. */
function dct(size: number, inverse: boolean): SeriesTransform {
  const transform = fourier(2 * size);
  const work = new Float64Array(4 * size);
  const turns = phases(size, (row) => (-Math.PI * row) / (2 * size));
  const factors = turns.map((value, at) => value * Math.sqrt((at < 2 ? 1 : 2) / size));
  return (values) => {
    work.fill(0);
    for (let at = 0; at < size; at++) work[2 * at] = values[at];
    if (inverse) multiplyEach(work, factors);
    transform(work);
    if (!inverse) multiplyEach(work, factors);
    for (let at = 0; at < size; at++) values[at] = work[2 * at];
  };
}

/** F is its own inverse, and lies in the imaginary part of the DFT matrix of size 2(N + 1). */
function dst(size: number): SeriesTransform {
  const transform = fourier(2 * (size + 1));
  const work = new Float64Array(4 * (size + 1));
  return (values) => {
    work.fill(0);
    for (let at = 0; at < size; at++) work[2 * (at + 1)] = values[at];
    transform(work);
    for (let at = 0; at < size; at++) values[at] = -Math.sqrt(2 / (size + 1)) * work[2 * (at + 1) + 1];
  };
}

/** Gives the first `rows` rows of F · X or Fᴴ · X, where F has `size` and X is padded to it with rows of zeros. */
export function fastTransform(
  name: FixedTransform,
  size: number,
  inverse: boolean,
  rows: number,
): (matrix: DenseMatrix) => DenseMatrix {
  const transform = { dct, dft, dst }[name](size, inverse);
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  return (matrix) => {
    const { columns } = matrix;
    const result = zeroMatrix(rows, columns, name === 'dft' || matrix.imaginary !== undefined);
    for (let column = 0; column < columns; column++) {
      for (let row = 0; row < size; row++) {
        real[row] = row < matrix.rows ? matrix.real[row * columns + column] : 0;
        imaginary[row] = row < matrix.rows ? (matrix.imaginary?.[row * columns + column] ?? 0) : 0;
      }
      transform(real, imaginary);
      if (name !== 'dft' && matrix.imaginary) transform(imaginary, real);
      for (let row = 0; row < rows; row++) {
        result.real[row * columns + column] = real[row];
        if (result.imaginary) result.imaginary[row * columns + column] = imaginary[row];
      }
    }
    return result;
  };
}
