import { McurError } from '../errors.js';
import { leadingEigenvectors } from '../tensor/eigenvectors.js';
import { adjoint, type DenseMatrix, rowOf } from '../tensor/matrix.js';
import { fullRankPseudoinverse } from '../tensor/svd.js';
import { type Shape, transformCorner, type TransformName, transformSize } from '../tensor/transforms.js';

export type { DenseMatrix, Shape, TransformName };

export interface MapChoice {
  /** A named map, or the user's own matrix with one column a frame. */
  transform: TransformName | DenseMatrix;
  shape: Shape;
  /** How many leading slices carry the background. Infinity for all. */
  slices: number;
}

/** The K kept rows of M (K × p), and the matching columns of M⁺ (p × K). A user's rows are scaled to length 1. */
export interface Band {
  forward: DenseMatrix;
  backward: DenseMatrix;
}

export interface BandOptions {
  /** The p × p inner products of the frames, which `u3` needs. */
  gram?: Float64Array;
  /** Each row of the DFT stands for its conjugate too, so the real part of the way back has the full amplitude. */
  conjugatePairs?: boolean;
}

/** The solvers work in float32, where anything smaller is lost in rounding. */
const RANK_TOLERANCE = 1e-7;

const pseudoinverses = new WeakMap<DenseMatrix, DenseMatrix>();

function rowLength(matrix: DenseMatrix, row: number): number {
  const { real, imaginary } = rowOf(matrix, row);
  return real.reduce((length, value, at) => Math.hypot(length, value, imaginary?.[at] ?? 0), 0);
}

/** The leading rows, one for each factor and multiplied by it. */
function scaledRows({ columns, real, imaginary }: DenseMatrix, factors: number[]): DenseMatrix {
  const scale = (part: Float64Array): Float64Array =>
    part.subarray(0, factors.length * columns).map((value, at) => value * factors[Math.floor(at / columns)]);
  return { rows: factors.length, columns, real: scale(real), imaginary: imaginary && scale(imaginary) };
}

function userBand(matrix: DenseMatrix, slices: number, frames: number): Band {
  if (matrix.columns !== frames) {
    throw new McurError(
      `--M: expected a matrix with ${frames} columns, one a frame, but got ${matrix.rows} × ${matrix.columns}; ` +
        'change the matrix, or choose frames with --start, --end or --step',
    );
  }
  const pseudoinverse = pseudoinverses.get(matrix) ?? fullRankPseudoinverse(matrix, '--M', RANK_TOLERANCE);
  pseudoinverses.set(matrix, pseudoinverse);
  // The *_M-CUR does not depend on the length of a row, but the solvers' ridges and floors assume a length of 1.
  const lengths = Array.from({ length: Math.min(slices, matrix.rows) }, (_, row) => rowLength(matrix, row) || 1);
  const inverses = lengths.map((length) => 1 / length);
  return { forward: scaledRows(matrix, inverses), backward: adjoint(scaledRows(adjoint(pseudoinverse), lengths)) };
}

/** The part of the map that carries the background. It has fewer than `slices` rows where M has no more. */
export function keptBand({ transform, shape, slices }: MapChoice, frames: number, options: BandOptions = {}): Band {
  if (typeof transform !== 'string') return userBand(transform, slices, frames);
  if (transform === 'u3') {
    if (!options.gram) throw new Error('u3 needs the Gram matrix of the frames');
    // The rows that `inj` adds are zero, so they carry nothing.
    const forward = leadingEigenvectors(options.gram, Math.min(slices, frames)).rows;
    return { forward, backward: adjoint(forward) };
  }

  const size = transformSize(shape, frames);
  const paired = transform === 'dft' && options.conjugatePairs;
  const kept = Math.min(slices, paired ? Math.floor(size / 2) + 1 : size);
  const forward = transformCorner(transform, size, kept, frames);
  const backward = adjoint(forward);
  if (paired) {
    for (let at = 0; at < backward.real.length; at++) {
      const slice = at % kept;
      if (slice === 0 || 2 * slice === size) continue;
      backward.real[at] *= 2;
      backward.imaginary![at] *= 2;
    }
  }
  return { forward, backward };
}
