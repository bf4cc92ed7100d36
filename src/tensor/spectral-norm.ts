import { transformedSlices } from './domain.js';
import type { LinearMap } from './linear-map.js';
import { svd } from './svd.js';
import type { Tensor } from './tensor.js';

/** The largest singular value of any slice of A ×₃ M, or without a map, of A. */
export function spectralNorm(tensor: Tensor, map?: LinearMap): number {
  return transformedSlices(tensor, map).reduce((most, slice) => Math.max(most, svd(slice).values[0]), 0);
}
