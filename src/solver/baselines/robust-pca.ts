// Robust PCA by the inexact augmented Lagrange multiplier method (Lin, Chen and Ma 2010).
import type { Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import {
  allocateMatrix,
  allocatePadded,
  columnRange,
  copy,
  diagonalMatrix,
  type Matrix,
  rowAddress,
  rowRange,
  temporaryMatrix,
  valuesOf,
} from '../linear/matrix.js';
import { multiply, multiplyABt, multiplyAtB } from '../linear/products.js';
import { scaleRows, type Singular, topSingular } from '../linear/singular.js';

const FIRST_PENALTY = 1.25;
const GROWTH = 1.5;
/**
 * The shrinkage ends at this share of the largest singular value. A float32 Gram matrix resolves nothing smaller, and
 * the steps that remain to a residual of 1e-6 would move the result by hundredths of a gray level.
 */
const LAST_SHRINKAGE = 1e-4;
const TILE = 512;
/** The tiles are dealt to this many tasks, each with a Gram matrix of its own. */
const SHARES = 8;

interface State {
  data: Matrix;
  /** D − S + Y / μ, whose shrunk singular values give L. */
  mixed: Matrix;
  /** Y / μ */
  dual: Matrix;
  grams: number[];
  /** L = shrinker · mixed. Without it, a pass only takes the Gram matrix of `mixed`. */
  shrinker?: Matrix;
  /** λ / μ of the next step. Without it, this is the last pass, which leaves L in `mixed`. */
  limit?: number;
}

/** Adds the lower triangle of tile · tileᵀ to `gram`. */
function addGram(heap: Heap, tile: Matrix, gram: Float64Array): void {
  const size = tile.rows;
  const products = temporaryMatrix(heap, 4, size);
  const values = valuesOf(heap, products);
  for (let first = 0; first < size; first += 4) {
    const end = Math.min(first + 4, size);
    multiplyABt(heap, rowRange(tile, first, end - first), rowRange(tile, 0, end), products);
    for (let row = first; row < end; row++) {
      for (let column = 0; column <= row; column++) gram[row * size + column] += values[(row - first) * size + column];
    }
  }
}

const passTask = defineTask(import.meta.url, function passOverTiles(heap, state: State, share) {
  const { shrinker, limit, grams } = state;
  const { rows, columns } = state.data;
  heap.kernels.fillBytes(grams[share], 0, 8 * rows * rows);
  for (let first = share * TILE; first < columns; first += grams.length * TILE) {
    const count = Math.min(TILE, columns - first);
    const [data, mixed, dual] = [state.data, state.mixed, state.dual].map((part) => columnRange(part, first, count));
    heap.scope(() => {
      if (shrinker) {
        const low = multiply(heap, shrinker, mixed, columnRange(temporaryMatrix(heap, rows, TILE + 16), 0, count));
        if (limit === undefined) return void copy(heap, low, mixed);
        for (let row = 0; row < rows; row++) {
          const [a, b, c, d] = [mixed, dual, data, low].map((part) => rowAddress(part, row));
          heap.kernels.advanceMultiplier(a, b, c, d, GROWTH, limit, count);
        }
      }
      addGram(heap, mixed, heap.f64(grams[share], rows * rows));
    });
  }
});

/** R with RᵀR = G, by Cholesky steps on the largest diagonal entry left. Reads the lower triangle. */
function gramRoot(heap: Heap, gram: Float64Array, size: number): Matrix {
  const root = diagonalMatrix(heap, size, size, 0);
  const values = valuesOf(heap, root);
  const explained = temporaryMatrix(heap, 1, size);
  const earlier = valuesOf(heap, explained);
  const rest = Array.from({ length: size }, (_, index) => gram[index * (size + 1)]);
  const noise = 3e-7 * Math.max(...rest);
  let rank = 0;
  for (let largest; (largest = Math.max(...rest)) > noise; rank++) {
    const pivot = rest.indexOf(largest);
    const found = rowRange(root, 0, rank);
    multiplyAtB(heap, columnRange(found, pivot, 1), found, explained);
    for (let at = 0; at < size; at++) {
      const value = (gram[Math.max(at, pivot) * size + Math.min(at, pivot)] - earlier[at]) / Math.sqrt(largest);
      values[rank * size + at] = value;
      rest[at] -= value * value;
    }
    rest[pivot] = 0;
  }
  return rowRange(root, 0, rank || 1);
}

/** The singular values of `mixed`, with its left singular vectors as `right`, from the last pass's Gram matrices. */
function spectrum(heap: Heap, { grams, data: { rows } }: State): Singular {
  const [total, ...others] = grams.map((address) => heap.f64(address, rows * rows));
  for (const other of others) for (let at = 0; at < total.length; at++) total[at] += other[at];
  return topSingular(heap, gramRoot(heap, total, rows), rows);
}

export function robustPcaBytes(rows: number, columns: number): number {
  return 12 * rows * (columns + 32) + (8 * SHARES + 20) * rows * rows;
}

/** The low-rank part of gray levels in a matrix from `allocatePadded`. The cost grows with the square of its rows. */
export async function robustPca(workspace: Workspace, data: Matrix, signal?: AbortSignal): Promise<Matrix> {
  const { heap } = workspace;
  const { rows, columns } = data;
  // With this λ a single row or column always costs less as the sparse part, which would leave a black background.
  if (rows === 1 || columns === 1) return data;
  const shares = Math.min(SHARES, Math.ceil(columns / TILE));
  const grams = Array.from({ length: shares }, () => heap.allocate(8 * rows * rows));
  const [mixed, dual] = [allocatePadded(heap, rows, columns), allocatePadded(heap, rows, columns)];
  const state = { data, mixed, dual, grams };
  const pass = (changes: Partial<State>): Promise<void[]> =>
    workspace.map(passTask, { ...state, ...changes }, shares, signal);

  await pass({ mixed: data });
  const norm = heap.scope(() => spectrum(heap, state).values[0]);
  if (norm === 0) return mixed;
  const weight = 1 / Math.sqrt(Math.max(rows, columns));
  const brightest = heap.f32(data.address, (rows * data.step) / 4).reduce((most, value) => Math.max(most, value));

  // With L = 0, the first pass turns this into the usual start, Y = D / max(‖D‖₂, ‖D‖∞ / λ).
  let shrinkage = norm / FIRST_PENALTY;
  copy(heap, data, mixed, (GROWTH * shrinkage) / Math.max(norm, brightest / weight));
  const shrinker = allocateMatrix(heap, rows, rows);
  for (; shrinkage > LAST_SHRINKAGE * norm; shrinkage /= GROWTH) {
    await pass({ shrinker, limit: weight * shrinkage });
    heap.scope(() => {
      const { values, right } = spectrum(heap, state);
      const kept = values.filter((value) => value > shrinkage).map((value) => 1 - shrinkage / value);
      const vectors = rowRange(right, 0, kept.length);
      multiplyAtB(heap, vectors, scaleRows(heap, copy(heap, vectors), kept), shrinker);
    });
  }
  await pass({ shrinker });
  return mixed;
}
