// Splits the measured log gains of one channel of one window into a gain a frame, a *_M-CUR whose slices have bounded
// rank, and sparse errors: shadows, and objects that passed for light.
import type { Address, Heap } from '../../../kernels/heap.js';
import { type DenseMatrix, keptBand, type MapChoice } from '../../band.js';
import { diagonalMatrix, type Matrix, temporaryMatrix, valuesOf } from '../../linear/matrix.js';
import { multiply, multiplyABt } from '../../linear/products.js';
import type { Grid } from '../image/grid.js';
import { chooseIndices, factorFaces, type Indices } from './face-cur.js';
import {
  type FactorSizes,
  type StackedFactors,
  type LightFactors,
  multiplyFactors,
  temporaryFactors,
} from './factors.js';
import { lightMapBytes, logGainsOf } from './light-map.js';
import { OVERSAMPLING } from './tuning.js';

/** Residuals are clipped at this many times their mean size: about 2σ for Gaussian noise. */
export const CLIP = 2.5;
/** A filled-in cell is a guess, but without any pull a long-hidden cell would be left to extrapolation. */
export const HIDDEN_WEIGHT = 0.25;
/** Frames of a window from which the mean size of its residuals is taken. */
const SIZING_FRAMES = 16;

export interface FitSettings extends MapChoice {
  rank: number;
  iterations: number;
}

/** Consecutive light maps. */
export interface MeasuredWindow {
  lightMaps: Address;
  frames: number;
}

/** A complex matrix as a real one, with each imaginary row (or negated imaginary column) after its real one. */
export function realForm(
  heap: Heap,
  { rows, columns, real, imaginary }: DenseMatrix,
  along: 'rows' | 'columns',
): Matrix {
  const parts = imaginary ? 2 : 1;
  const matrix =
    along === 'rows' ? temporaryMatrix(heap, parts * rows, columns) : temporaryMatrix(heap, rows, parts * columns);
  const values = valuesOf(heap, matrix);
  if (!imaginary) values.set(real);
  else {
    for (let at = 0; at < real.length; at++) {
      const place = along === 'rows' ? 2 * at - (at % columns) : 2 * at;
      values[place] = real[at];
      if (along === 'rows') values[place + columns] = imaginary[at];
      else values[place + 1] = -imaginary[at];
    }
  }
  return matrix;
}

export function factorSizes(grid: Grid, rank: number, frames: number, slices: number, parts: number): FactorSizes {
  const [chosenRows, chosenColumns] = [grid.rows, grid.columns].map((side) => Math.min(side, OVERSAMPLING * rank));
  return { frames, slices, parts, chosenRows, chosenColumns };
}

/** Copies a fit out of the heap. */
export function ownFactors(
  heap: Heap,
  sizes: FactorSizes,
  factors: StackedFactors,
  indices: Indices | undefined,
  gain: Float32Array,
  inverse: Matrix,
): LightFactors {
  const own = (matrix: Matrix): Float32Array => valuesOf(heap, matrix).slice();
  return {
    ...sizes,
    gain,
    inverse: own(inverse),
    C: own(factors.C),
    pinvU: own(factors.pinvU),
    R: own(factors.R),
    rowIndices: Int32Array.from(indices?.rows ?? []),
    columnIndices: Int32Array.from(indices?.columns ?? []),
  };
}

export function fitLight(
  heap: Heap,
  grid: Grid,
  window: MeasuredWindow,
  channel: number,
  settings: FitSettings,
): LightFactors {
  const { cells } = grid;
  const { frames } = window;
  const gain = new Float32Array(frames);
  const fitted = diagonalMatrix(heap, frames, cells, 0);
  const residuals = temporaryMatrix(heap, frames, cells);
  const sums = heap.f32(heap.temporary(12), 3);
  const mapBytes = lightMapBytes(grid);
  const measured = logGainsOf(grid, 4 * cells * channel);

  /** Refreshes the residuals, and gives their mean size. With `centre`, each frame's gain takes up their mean. */
  const compare = (floor: number, limit: number, centre: boolean, stride = 1): number => {
    let size = 0;
    let weight = 0;
    for (let frame = 0; frame < frames; frame += stride) {
      const map = window.lightMaps + frame * mapBytes;
      const offset = frame * fitted.step;
      heap.kernels.clippedResiduals(
        map + measured,
        map,
        fitted.address + offset,
        cells,
        gain[frame],
        floor,
        limit,
        residuals.address + offset,
        sums.byteOffset,
      );
      if (centre) gain[frame] += sums[0] / sums[2];
      size += sums[1];
      weight += sums[2];
    }
    return size / weight;
  };
  compare(1, Infinity, true);
  compare(1, Infinity, false);

  const gram =
    settings.transform === 'u3'
      ? Float64Array.from(valuesOf(heap, multiplyABt(heap, residuals, residuals)))
      : undefined;
  const band = keptBand(settings, frames, { gram, conjugatePairs: true });
  const [forward, inverse] = [realForm(heap, band.forward, 'rows'), realForm(heap, band.backward, 'columns')];
  const sizes = factorSizes(grid, settings.rank, frames, band.forward.rows, forward.rows / band.forward.rows);
  const factors = temporaryFactors(heap, grid, sizes);
  const faces = diagonalMatrix(heap, forward.rows, cells, 0);
  const change = temporaryMatrix(heap, forward.rows, cells);
  let indices: Indices | undefined;
  for (let round = 1; round <= settings.iterations; round++) {
    // Adding the transformed residual, rather than transforming anew, also converges where M⁺M is no projection.
    multiply(heap, forward, residuals, change);
    heap.kernels.mixValues(faces.address, 1, change.address, 1, 0, forward.rows * cells);
    indices ??= chooseIndices(heap, grid, faces, sizes);
    factorFaces(heap, grid, faces, sizes, indices, settings.rank, factors);
    multiplyFactors(heap, grid, factors, sizes.slices, faces);
    multiply(heap, inverse, faces, fitted);
    const limit = CLIP * compare(HIDDEN_WEIGHT, Infinity, false, Math.ceil(frames / SIZING_FRAMES));
    compare(HIDDEN_WEIGHT, limit, true);
    if (round < settings.iterations) compare(HIDDEN_WEIGHT, limit, false);
  }

  return ownFactors(heap, sizes, factors, indices, gain, inverse);
}
