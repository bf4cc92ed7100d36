import { mismatch } from './checks.js';
import { checkMap, mapBack, transformedSlices } from './domain.js';
import { alongDepth, type LinearMap } from './linear-map.js';
import { matrixProduct } from './matrix.js';
import { type MatrixInput, toMatrix } from './matrix-input.js';
import { checkTensor, describeSize, type Tensor } from './tensor.js';

/** A ×₃ M: M times every time series of A. A plain matrix may have any rank. */
export function mode3Product(tensor: Tensor, map: LinearMap | MatrixInput): Tensor {
  if (typeof map === 'object' && map !== null && 'forward' in map) return map.forward(tensor);
  const matrix = toMatrix('M', map);
  return alongDepth(matrix.columns, (unfolded) => matrixProduct(matrix, unfolded))(tensor);
}

function sliceProducts(a: Tensor, b: Tensor, map?: LinearMap): Tensor {
  checkTensor('A', a);
  checkTensor('B', b);
  if (b.rows !== a.columns || b.depth !== a.depth) {
    throw mismatch('B', `${a.columns} × any × ${a.depth} to follow A of ${describeSize(a)}`, describeSize(b));
  }
  const right = transformedSlices(b, map);
  const products = transformedSlices(a, map).map((left, slice) => matrixProduct(left, right[slice]));
  return mapBack(products, map, [a, b]);
}

/** A △ B: the products of matching frontal slices. */
export function facewiseProduct(a: Tensor, b: Tensor): Tensor {
  return sliceProducts(a, b);
}

/** A *_M B = ((A ×₃ M) △ (B ×₃ M)) ×₃ M⁺. It is not associative for an injective M. */
export function mProduct(a: Tensor, b: Tensor, map: LinearMap): Tensor {
  checkMap(map);
  return sliceProducts(a, b, map);
}
