// The Bhattacharya–Mesner decomposition by alternating least squares (Tian and Kilmer 2023).
import type { Address, Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import {
  allocateMatrix,
  copy,
  diagonalMatrix,
  type Matrix,
  matrixAt,
  rowAddress,
  rowRange,
  temporaryMatrix,
  transpose,
} from '../linear/matrix.js';
import { multiply } from '../linear/products.js';
import type { Method, SolveJob } from '../method.js';
import type { Term } from '../whole-clip/background.js';
import type { Clip } from '../whole-clip/clip.js';
import { type ClipFitter, startWholeClip } from '../whole-clip/driver.js';
import { sliceTermBytes, sliceTerms, termCount } from './sssvd.js';

/** Sweeps end once one changes the approximation by less than this share of the clip's norm. */
const TOLERANCE = 1e-5;
/** Rows of the unknown factor that one task solves. */
const BLOCK = 32;

/** The least-squares problems T(u, w, v) ≈ Σₗ unknowns[l](u, v) · scalars[l](u, w) · vectors[l](w, v). */
interface Step {
  factor: keyof Term;
  clip: Clip;
  unknowns: Matrix[];
  scalars: Matrix[];
  vectors: Matrix[];
}

/** Writes T(u, :, :) to `levels`. */
function loadSlice(heap: Heap, { factor, clip }: Step, u: number, bytes: Address, levels: Matrix): void {
  const { width, height, lumas } = clip;
  const { kernels } = heap;
  if (factor === 'image') {
    lumas.forEach((luma, frame) => kernels.copyBytes(bytes + frame * width, luma + u * width, width));
  } else if (factor === 'rowGains') {
    for (let column = 0; column < width; column++) {
      kernels.gatherBytes(bytes + column * height, lumas[u] + column, width, height);
    }
  }
  kernels.widenBytes(levels.address, factor === 'columnGains' ? lumas[u] : bytes, levels.rows * levels.columns);
}

function elementProduct(heap: Heap, a: Matrix, b: Matrix): Matrix {
  const product = matrixAt(heap.temporary(a.rows * a.step), a.rows, a.columns, a.step);
  heap.kernels.multiplyElements(product.address, a.address, b.address, (a.rows * a.step) / 4);
  return product;
}

/** Gives the squared change that it made to the approximation. */
const blockTask = defineTask(import.meta.url, function solveBlock(heap, step: Step, index) {
  const { vectors } = step;
  const first = index * BLOCK;
  const rows = Math.min(BLOCK, step.unknowns[0].rows - first);
  const { rows: inner, columns } = vectors[0];
  const scalars = step.scalars.map((factor) => rowRange(factor, first, rows));
  const unknowns = step.unknowns.map((factor) => rowRange(factor, first, rows));
  const size = unknowns.length;
  // One row for each entry of the equations, which holds that entry for every problem in the block.
  const entries = (count: number): Matrix => diagonalMatrix(heap, count, 4 * Math.ceil((rows * columns) / 4), 0);
  const entry = (matrix: Matrix, row: number): Matrix => matrixAt(rowAddress(matrix, row), rows, columns);
  const [normal, sides, solution] = [entries((size * (size + 1)) / 2), entries(size), entries(size)];

  for (let a = 0, pair = 0; a < size; a++) {
    for (let b = 0; b <= a; b++, pair++) {
      heap.scope(() => {
        const weights = elementProduct(heap, scalars[a], scalars[b]);
        multiply(heap, weights, elementProduct(heap, vectors[a], vectors[b]), entry(normal, pair));
      });
    }
  }
  const bytes = heap.temporary(inner * columns);
  const levels = temporaryMatrix(heap, inner, columns);
  for (let row = 0; row < rows; row++) {
    loadSlice(heap, step, first + row, bytes, levels);
    vectors.forEach(({ address, step: vectorStep }, term) => {
      const [sums, weights] = [rowAddress(entry(sides, term), row), rowAddress(scalars[term], row)];
      heap.kernels.addWeightedProducts(
        sums,
        weights,
        4,
        address,
        vectorStep,
        levels.address,
        levels.step,
        inner,
        columns,
      );
    });
  }

  unknowns.forEach((unknown, term) => copy(heap, unknown, entry(solution, term)));
  const { address, step: entryStep } = solution;
  const change = heap.kernels.solveNormalEquations(
    address,
    normal.address,
    sides.address,
    entryStep,
    size,
    rows * columns,
  );
  unknowns.forEach((unknown, term) => copy(heap, entry(solution, term), unknown));
  return change;
});

/** The squared norm of the starting terms, whose gains are orthonormal. It is within a percent of the clip's. */
function startingEnergy(heap: Heap, terms: Term[]): number {
  const squares = ({ address, rows, step }: Matrix): number =>
    heap.f32(address, (rows * step) / 4).reduce((sum, value) => sum + value * value, 0);
  return terms.reduce((sum, { image }) => sum + squares(image), 0);
}

async function decompose(job: SolveJob, clip: Clip): Promise<Term[]> {
  const { workspace, settings, signal } = job;
  const { heap } = workspace;
  const terms = await sliceTerms(job, clip);
  const [images, rowGains, columnGains] = (['image', 'rowGains', 'columnGains'] as const).map((factor) =>
    terms.map((term) => term[factor]),
  );
  const transposer = (factors: Matrix[]): (() => Matrix[]) => {
    const targets = factors.map(({ rows, columns }) => allocateMatrix(heap, columns, rows));
    return () => factors.map((factor, term) => transpose(heap, factor, targets[term]));
  };
  const [transposedImages, transposedRowGains] = [transposer(images), transposer(rowGains)];
  const solve = async (factor: keyof Term, scalars: Matrix[], vectors: Matrix[]): Promise<number> => {
    const unknowns = terms.map((term) => term[factor]);
    const step = { factor, clip, unknowns, scalars, vectors };
    const changes = await workspace.map(blockTask, step, Math.ceil(unknowns[0].rows / BLOCK), signal);
    return changes.reduce((sum, change) => sum + change);
  };

  const negligible = TOLERANCE ** 2 * startingEnergy(heap, terms);
  for (let sweep = 0, change = Infinity; sweep < settings.iterations && change > negligible; sweep++) {
    change = await solve('image', transposedRowGains(), columnGains);
    change += await solve('rowGains', columnGains, transposedImages());
    change += await solve('columnGains', rowGains, images);
  }
  return terms;
}

const fitter: ClipFitter = {
  anchored: false,
  workBytes(size, settings, threads) {
    const { width, height, frames } = size;
    const terms = termCount(size, settings);
    const equations = 2 * BLOCK * terms * (terms + 5) * Math.max(width, height);
    return 2 * sliceTermBytes(size, settings, threads) + threads * (equations + 9 * width * Math.max(height, frames));
  },
  // The first term is the background.
  fit: async (job, clip) => ({ terms: (await decompose(job, clip)).slice(0, 1) }),
};

export const bmMethod: Method = { start: (job) => startWholeClip(job, fitter) };
