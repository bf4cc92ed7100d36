// Every *_M operation maps its operands forward, works slice by slice, and maps the result back.
import { mismatch } from './checks.js';
import type { LinearMap } from './linear-map.js';
import type { DenseMatrix } from './matrix.js';
import { checkTensor, slicesOf, stack, type Tensor } from './tensor.js';

export function checkMap(map: LinearMap): void {
  if (typeof map?.forward !== 'function') throw mismatch('map', 'a map from namedMap or matrixMap', typeof map);
}

/** The slices of A ×₃ M, or without a map, of A itself. */
export function transformedSlices(tensor: Tensor, map?: LinearMap): DenseMatrix[] {
  if (map === undefined) checkTensor('tensor', tensor);
  else checkMap(map);
  return slicesOf(map ? map.forward(tensor) : tensor);
}

/** The tensor that these slices stand for. Where real `operands` must give a real result, rounding errors go. */
export function mapBack(slices: DenseMatrix[], map: LinearMap | undefined, operands: Tensor[]): Tensor {
  if (!map) return stack(slices);
  const result = map.backward(stack(slices));
  if (map.keepsReal && operands.every(({ imaginary }) => !imaginary)) delete result.imaginary;
  return result;
}
