import type { Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import { allocateMatrix, pickColumns, pickRows } from '../linear/matrix.js';
import { multiply } from '../linear/products.js';
import { PUBLISHED_DAMPING, ridgeInverse } from '../linear/ridge.js';
import { leftBlocks, type Parts, realForm, unstack } from './complex.js';
import type { Indices } from './indices.js';
import { sliceParts, type Slices } from './slices.js';

/** One slice of L̂ = Ĉ Û⁺ R̂, where Û⁺ is the ridge inverse of the core. */
export interface Factors {
  C: Parts;
  U_pinv: Parts;
  R: Parts;
}

/** The rows and columns of each factor. */
export function factorSizes({ width, height }: Slices, rows: number, columns: number): Record<keyof Factors, number[]> {
  return { C: [height, columns], U_pinv: [columns, rows], R: [rows, width] };
}

export function allocateFactors(heap: Heap, slices: Slices, rows: number, columns: number): Factors[] {
  const { C, U_pinv, R } = factorSizes(slices, rows, columns);
  const parts = ([down, across]: number[]): Parts =>
    Array.from({ length: slices.partCount }, () => allocateMatrix(heap, down, across));
  return Array.from({ length: slices.count }, () => ({ C: parts(C), U_pinv: parts(U_pinv), R: parts(R) }));
}

interface FactorArgs {
  slices: Slices;
  factors: Factors[];
  /** With these, the factors are first taken from the slices. */
  indices?: Indices;
}

/** Replaces each slice with the product of its factors. */
export const factorTask = defineTask(import.meta.url, function multiplyFactors(heap, args: FactorArgs, slice) {
  const { slices, indices } = args;
  const { C, U_pinv, R } = args.factors[slice];
  const parts = sliceParts(slices, slice);
  if (indices) {
    heap.scope(() => {
      const core = parts.map((part, index) => {
        pickColumns(heap, part, indices.columns, C[index]);
        return pickColumns(heap, pickRows(heap, part, indices.rows, R[index]), indices.columns);
      });
      unstack(heap, leftBlocks(ridgeInverse(heap, realForm(heap, core), PUBLISHED_DAMPING), parts.length), U_pinv);
    });
  }
  const right = multiply(heap, realForm(heap, U_pinv), leftBlocks(realForm(heap, R), parts.length));
  unstack(heap, multiply(heap, realForm(heap, C), right), parts);
});
