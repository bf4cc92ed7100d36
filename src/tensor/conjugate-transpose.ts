import { mapBack, transformedSlices } from './domain.js';
import type { LinearMap } from './linear-map.js';
import { adjoint } from './matrix.js';
import type { Tensor } from './tensor.js';

/** Aᴴ: the conjugate transpose of each slice of A ×₃ M, mapped back. Without a map, of each slice of A. */
export function conjugateTranspose(tensor: Tensor, map?: LinearMap): Tensor {
  return mapBack(transformedSlices(tensor, map).map(adjoint), map, [tensor]);
}
