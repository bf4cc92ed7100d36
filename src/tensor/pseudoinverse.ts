import { checkOptions } from './checks.js';
import { mapBack, transformedSlices } from './domain.js';
import type { LinearMap } from './linear-map.js';
import type { DenseMatrix } from './matrix.js';
import { rankedSlices, type RankOptions } from './multirank.js';
import type { Tensor } from './tensor.js';

export function slicePseudoinverses(slices: DenseMatrix[], options: RankOptions): DenseMatrix[] {
  return rankedSlices(slices, options).map((slice) => slice.pseudoinverse(slice.rank));
}

/** A⁺: the pseudoinverse of each slice of A ×₃ M, mapped back. Without a map, of each slice of A. */
export function pseudoinverse(tensor: Tensor, map?: LinearMap, options: RankOptions = {}): Tensor {
  checkOptions(options, ['rank', 'tolerance']);
  return mapBack(slicePseudoinverses(transformedSlices(tensor, map), options), map, [tensor]);
}
