import { checkIndices, checkOptions } from './checks.js';
import { checkMap, mapBack, transformedSlices } from './domain.js';
import type { LinearMap } from './linear-map.js';
import { matrixProduct } from './matrix.js';
import { type RankedSlice, rankedSlices, type RankOptions } from './multirank.js';
import { slicePseudoinverses } from './pseudoinverse.js';
import { pivotRows } from './qdeim.js';
import { checkTensor, createTensor, type Tensor, type TensorValues } from './tensor.js';

/** `rank` bounds the rank of each slice of the core, and the vectors that Q-DEIM takes from each slice. */
export interface CurOptions extends RankOptions {
  /** I, from 0. Q-DEIM chooses them unless they are given. */
  rows?: ArrayLike<number>;
  /** J, likewise. */
  columns?: ArrayLike<number>;
}

export interface Cur {
  rows: number[];
  columns: number[];
  /** A(:, J, :) */
  C: Tensor;
  /** A(I, J, :) */
  U: Tensor;
  /** A(I, :, :) */
  R: Tensor;
  /** (Ĉ △ Û⁺ △ R̂) ×₃ M⁺, which is C *_M U⁺ *_M R unless M is injective. */
  approximation: Tensor;
}

function subtensor(tensor: Tensor, rows?: number[], columns?: number[]): Tensor {
  const pick =
    (part: Float64Array): TensorValues =>
    (row, column, slice) =>
      part[(slice * tensor.rows + (rows?.[row] ?? row)) * tensor.columns + (columns?.[column] ?? column)];
  const size = [rows?.length ?? tensor.rows, columns?.length ?? tensor.columns, tensor.depth] as const;
  return createTensor(size, pick(tensor.real), tensor.imaginary && pick(tensor.imaginary));
}

/** Q-DEIM on each slice, strongest first. A slice adds indices only where those already chosen would serve it badly. */
function chooseIndices(slices: RankedSlice[], side: 'leftVectors' | 'rightVectors'): number[] {
  const chosen = new Set<number>();
  for (const slice of slices.toSorted((a, b) => b.values[0] - a.values[0])) {
    for (const index of pivotRows(slice[side](slice.rank), [...chosen])) chosen.add(index);
  }
  return chosen.size > 0 ? [...chosen].sort((a, b) => a - b) : [0];
}

/** The *_M-CUR decomposition. With indices from Q-DEIM it is exact if no slice's rank is above `rank`. */
export function tensorCur(tensor: Tensor, map: LinearMap, options: CurOptions = {}): Cur {
  checkTensor('tensor', tensor);
  checkMap(map);
  checkOptions(options, ['rank', 'tolerance', 'rows', 'columns']);
  if (options.rows) checkIndices('rows', options.rows, tensor.rows);
  if (options.columns) checkIndices('columns', options.columns, tensor.columns);
  const slices = options.rows && options.columns ? [] : rankedSlices(transformedSlices(tensor, map), options);
  const rows = options.rows ? Array.from(options.rows) : chooseIndices(slices, 'leftVectors');
  const columns = options.columns ? Array.from(options.columns) : chooseIndices(slices, 'rightVectors');

  const [C, U, R] = [subtensor(tensor, undefined, columns), subtensor(tensor, rows, columns), subtensor(tensor, rows)];
  const [left, right] = [transformedSlices(C, map), transformedSlices(R, map)];
  const products = slicePseudoinverses(transformedSlices(U, map), options).map((link, slice) =>
    matrixProduct(matrixProduct(left[slice], link), right[slice]),
  );
  return { rows, columns, C, U, R, approximation: mapBack(products, map, [tensor]) };
}
