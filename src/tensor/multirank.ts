import { checkCount, checkOptions, mismatch } from './checks.js';
import { transformedSlices } from './domain.js';
import type { LinearMap } from './linear-map.js';
import type { DenseMatrix } from './matrix.js';
import { svd, type Svd } from './svd.js';
import type { Tensor } from './tensor.js';

export interface RankOptions {
  /** Singular values up to this share of the largest in any slice count as zero. 1e-10 unless given. */
  tolerance?: number;
  /** The most singular values that are kept in a slice. */
  rank?: number;
}

export type RankedSlice = Svd & { rank: number };

/** Each slice's SVD and rank. The cut is the same for all, or a slice of rounding errors would have full rank. */
export function rankedSlices(slices: DenseMatrix[], options: RankOptions): RankedSlice[] {
  const { tolerance = 1e-10, rank } = options;
  if (!(tolerance >= 0 && tolerance < 1)) throw mismatch('tolerance', 'a number from 0 to under 1', tolerance);
  if (rank !== undefined) checkCount('rank', rank);
  const decompositions = slices.map(svd);
  const cut = tolerance * decompositions.reduce((most, { values }) => Math.max(most, values[0]), 0);
  return decompositions.map((slice) => ({
    ...slice,
    rank: Math.min(rank ?? Infinity, slice.values.filter((value) => value > cut).length),
  }));
}

/** The rank of each slice of A ×₃ M, or without a map, of A. */
export function multirank(tensor: Tensor, map?: LinearMap, options: Omit<RankOptions, 'rank'> = {}): number[] {
  checkOptions(options, ['tolerance']);
  return rankedSlices(transformedSlices(tensor, map), options).map(({ rank }) => rank);
}
