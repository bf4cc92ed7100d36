import { type DenseMatrix, zeroMatrix } from './matrix.js';

export const TRANSFORMS = ['dct', 'dft', 'dst', 'u3'] as const;
export const SHAPES = ['surj', 'inv', 'inj'] as const;

export type TransformName = (typeof TRANSFORMS)[number];
/** The transforms that have a formula. */
export type FixedTransform = Exclude<TransformName, 'u3'>;
export type Shape = (typeof SHAPES)[number];

/** N, the size of the square matrix F that a map for `depth` frames is cut from. */
export function transformSize(shape: Shape, depth: number): number {
  return shape === 'inj' ? 2 * depth : depth;
}

/** The top left corner of the orthonormal DCT-II, the orthonormal DST-I or the unitary DFT of `size`. */
export function transformCorner(transform: FixedTransform, size: number, rows: number, columns: number): DenseMatrix {
  const corner = zeroMatrix(rows, columns, transform === 'dft');
  // Whole turns are taken out in integers, where that is exact.
  const angle = (steps: number, period: number): number => (2 * Math.PI * (steps % period)) / period;
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, at++) {
      if (transform === 'dct') {
        corner.real[at] = Math.sqrt((row === 0 ? 1 : 2) / size) * Math.cos(angle(row * (2 * column + 1), 4 * size));
      } else if (transform === 'dst') {
        corner.real[at] = Math.sqrt(2 / (size + 1)) * Math.sin(angle((row + 1) * (column + 1), 2 * (size + 1)));
      } else {
        corner.real[at] = Math.cos(angle(row * column, size)) / Math.sqrt(size);
        corner.imaginary![at] = 0 - Math.sin(angle(row * column, size)) / Math.sqrt(size);
      }
    }
  }
  return corner;
}
