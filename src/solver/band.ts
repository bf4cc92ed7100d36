export type TransformName = 'dct' | 'dft' | 'dst' | 'u3';
export type Shape = 'surj' | 'inv' | 'inj';

/** Row-major. `imaginary` is undefined for a real matrix. */
export interface DenseMatrix {
  rows: number;
  columns: number;
  real: Float64Array;
  imaginary?: Float64Array;
}

export interface MapChoice {
  /** A named map, or the user's own matrix with one column a frame. */
  transform: TransformName | DenseMatrix;
  shape: Shape;
  /** How many leading slices carry the background. Infinity for all. */
  slices: number;
}

/** The K kept rows of M (K × p), and the matching columns of M⁺ (p × K). */
export interface Band {
  forward: DenseMatrix;
  backward: DenseMatrix;
}
