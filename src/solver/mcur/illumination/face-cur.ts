// The CUR of each transformed slice, with rows and columns shared by all.
import type { Heap } from '../../../kernels/heap.js';
import {
  columnRange,
  copy,
  type Matrix,
  matrixAt,
  pickColumns,
  pickRows,
  rowRange,
  temporaryMatrix,
} from '../../linear/matrix.js';
import { multiplyABt, multiplyAtB } from '../../linear/products.js';
import { qdeim } from '../../linear/qdeim.js';
import { scaleRows, topSingular } from '../../linear/singular.js';
import { type FaceSize, type FactorSizes, sliceOf, type StackedFactors } from './factors.js';
import { SMALLEST_VALUE } from './tuning.js';

export interface Indices {
  rows: number[];
  columns: number[];
}

function leadingPositions(heap: Heap, gram: Matrix, count: number): number[] {
  const { right, values } = topSingular(heap, gram, count, { passes: 1 });
  return qdeim(heap, scaleRows(heap, right, values.map(Math.sqrt)), count).sort((a, b) => a - b);
}

/** Q-DEIM on the singular vectors of all the faces side by side, weighted by their singular values. */
export function chooseIndices(heap: Heap, grid: FaceSize, faces: Matrix, sizes: FactorSizes): Indices {
  const { rows, columns } = grid;
  return heap.scope(() => {
    const stacked = matrixAt(faces.address, faces.rows * rows, columns);
    const sideBySide = temporaryMatrix(heap, rows, faces.rows * columns);
    for (let face = 0; face < faces.rows; face++) {
      copy(heap, rowRange(stacked, face * rows, rows), columnRange(sideBySide, face * columns, columns));
    }
    return {
      rows: leadingPositions(heap, multiplyABt(heap, sideBySide, sideBySide), sizes.chosenRows),
      columns: leadingPositions(heap, multiplyAtB(heap, stacked, stacked), sizes.chosenColumns),
    };
  });
}

/** Given [Re; Im] in the left half of `matrix`, writes [−Im; Re] to its right half. */
function completeRealForm(heap: Heap, matrix: Matrix): void {
  const [rows, columns] = [matrix.rows / 2, matrix.columns / 2];
  const [left, right] = [columnRange(matrix, 0, columns), columnRange(matrix, columns, columns)];
  copy(heap, rowRange(left, rows, rows), rowRange(right, 0, rows), -1);
  copy(heap, rowRange(left, 0, rows), rowRange(right, rows, rows));
}

/** Fills `factors` with Ĉ, R̂ and the pseudoinverse of the best approximation of Û at the given rank. */
export function factorFaces(
  heap: Heap,
  grid: FaceSize,
  faces: Matrix,
  { slices, parts, chosenColumns }: FactorSizes,
  indices: Indices,
  rank: number,
  factors: StackedFactors,
): void {
  const stacked = matrixAt(faces.address, faces.rows * grid.rows, grid.columns);
  const rows = parts === 1 ? indices.rows : [...indices.rows, ...indices.rows.map((row) => row + grid.rows)];
  pickColumns(heap, stacked, indices.columns, columnRange(factors.C, 0, chosenColumns));
  for (let slice = 0; slice < slices; slice++) {
    heap.scope(() => {
      const C = sliceOf(factors.C, slices, slice);
      if (parts === 2) completeRealForm(heap, C);
      pickRows(heap, sliceOf(stacked, slices, slice), rows, sliceOf(factors.R, slices, slice));
      const { left, values, right } = topSingular(heap, pickRows(heap, C, rows), parts * rank);
      const inverses = values.map((value) => (value > SMALLEST_VALUE * values[0] + 1e-6 ? 1 / value : 0));
      multiplyAtB(heap, right, scaleRows(heap, left, inverses), sliceOf(factors.pinvU, slices, slice));
    });
  }
}
