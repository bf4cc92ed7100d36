import type { Heap } from '../../kernels/heap.js';
import { type Matrix, temporaryMatrix, transpose } from './matrix.js';

/** The position in 0..size − 1 that is farthest from those taken and from the ends. */
function middleOfWidestGap(taken: number[], size: number): number {
  const fences = [-1, ...taken.toSorted((a, b) => a - b), size];
  let widest = 1;
  for (let gap = 2; gap < fences.length; gap++) {
    if (fences[gap] - fences[gap - 1] > fences[widest] - fences[widest - 1]) widest = gap;
  }
  return (fences[widest] + fences[widest - 1]) >> 1;
}

/**
 * Q-DEIM: the first min(count, columns) pivots of a column-pivoted QR of `basis`, whose rows are the vectors, best
 * first. The vectors may be weighted, dependent or zero. When their rank is used up, the choice starts again among
 * the other positions, and where nothing is left to go by, positions are spread evenly.
 */
export function qdeim(heap: Heap, basis: Matrix, count: number): number[] {
  const { rows: length, columns: size } = basis;
  const wanted = Math.min(count, size);
  const chosen: number[] = [];
  heap.scope(() => {
    const candidates = temporaryMatrix(heap, size, length);
    const pivots = heap.temporary(4 * wanted);
    const lengths = heap.temporary(4 * size);
    for (let found = 1; found > 0 && chosen.length < wanted;) {
      const { address, step } = transpose(heap, basis, candidates);
      for (const position of chosen) heap.kernels.fillBytes(address + position * step, 0, step);
      found = heap.kernels.pivotRows(address, size, length, wanted - chosen.length, pivots, lengths);
      chosen.push(...heap.i32(pivots, found));
    }
  });
  while (chosen.length < wanted) chosen.push(middleOfWidestGap(chosen, size));
  return chosen;
}
