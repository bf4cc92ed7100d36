// Rows and columns by Q-DEIM on the leading singular vectors of all slices together.
import type { Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import { allocateMatrix, copy, type Matrix, rowRange } from '../linear/matrix.js';
import { qdeim } from '../linear/qdeim.js';
import { orthonormaliseRows, topSingular } from '../linear/singular.js';
import { realForm } from './complex.js';
import { sliceParts, type Slices } from './slices.js';

/** The faces are mostly noise, whose singular values lie close, so the iteration needs width and several passes. */
const SPARE_VECTORS = 6;
const COLD_PASSES = 8;
const WARM_PASSES = 4;

/** Singular vectors as rows, slice after slice. A complex one takes two rows of the real form. */
export interface Bases {
  rank: number;
  left: Matrix;
  right: Matrix;
  /** Each slice's right vectors of the round before. */
  guesses: Matrix[];
}

export interface Indices {
  rows: number[];
  columns: number[];
}

/** How many of `size` rows or columns are chosen when the basis has this many vectors. */
export function indexCount(size: number, vectors: number): number {
  return Math.min(Math.max(20, Math.round(0.6 * size)), vectors, size);
}

export function allocateBases(heap: Heap, { width, height, count, partCount }: Slices, wantedRank: number): Bases {
  const rank = Math.min(wantedRank, width, height);
  const vectors = (rows: number, size: number): Matrix => allocateMatrix(heap, partCount * rows, partCount * size);
  const guesses = Array.from({ length: count }, () => vectors(rank + SPARE_VECTORS, width));
  return { rank, left: vectors(count * rank, height), right: vectors(count * rank, width), guesses };
}

interface BasisArgs {
  slices: Slices;
  bases: Bases;
  passes: number;
}

const singularTask = defineTask(import.meta.url, function sliceVectors(heap, args: BasisArgs, slice) {
  const { slices, bases, passes } = args;
  const rank = slices.partCount * bases.rank;
  const face = realForm(heap, sliceParts(slices, slice));
  const { left, right } = topSingular(heap, face, rank, { passes, guesses: bases.guesses[slice] });
  copy(heap, left, rowRange(bases.left, slice * rank, rank));
  copy(heap, right, rowRange(bases.right, slice * rank, rank));
});

const pivotTask = defineTask(import.meta.url, function sidePivots(heap, { slices, bases }: BasisArgs, side) {
  const { partCount } = slices;
  const vectors = side === 0 ? bases.left : bases.right;
  const size = vectors.columns / partCount;
  const count = indexCount(size, vectors.rows / partCount);
  // Once the vectors span everything, more of them change nothing.
  const basis = rowRange(vectors, 0, Math.min(vectors.rows, 2 * vectors.columns));
  orthonormaliseRows(heap, basis);
  // In the real form each complex pivot shows up twice, `size` apart.
  const pivots = new Set(qdeim(heap, basis, partCount * count).map((pivot) => pivot % size));
  return [...pivots].slice(0, count).sort((a, b) => a - b);
});

export async function chooseIndices(
  workspace: Workspace,
  slices: Slices,
  bases: Bases,
  first: boolean,
  signal?: AbortSignal,
): Promise<Indices> {
  const args = { slices, bases, passes: first ? COLD_PASSES : WARM_PASSES };
  await workspace.map(singularTask, args, slices.count, signal);
  const [rows, columns] = await workspace.map(pivotTask, args, 2, signal);
  return { rows, columns };
}
