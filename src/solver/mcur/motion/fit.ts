// The robust *_M-CUR of a group of tiles. As in the paper, the data is cleaned, transformed by M, and sampled.
import type { Address, Heap } from '../../../kernels/heap.js';
import { type DenseMatrix, keptBand } from '../../band.js';
import {
  columnRange,
  copy,
  diagonalMatrix,
  type Matrix,
  matrixAt,
  pickRows,
  rowAddress,
  rowRange,
  temporaryMatrix,
  valuesOf,
} from '../../linear/matrix.js';
import { multiply, multiplyABt, multiplyAtB } from '../../linear/products.js';
import { orthonormaliseRows, topSingular } from '../../linear/singular.js';
import { chooseIndices, factorFaces } from '../illumination/face-cur.js';
import { multiplyFactors, sliceOf, temporaryFactors } from '../illumination/factors.js';
import { type FitSettings, realForm } from '../illumination/robust-cur.js';
import { TILE_AREA, type TilePlace, type TileSlice } from './tiles.js';
import * as tuning from './tuning.js';

const SQUARE = { rows: tuning.TILE, columns: tuning.TILE, cells: TILE_AREA };

/** Signed bytes: a row for each frame, with the tiles side by side. */
export interface Residuals {
  address: Address;
  step: number;
  frames: number;
}

export interface FittedTile {
  /** The strongest first. */
  slices: (TileSlice & { energy: number })[];
  /** What the fit leaves of each pixel, in the units of a scene's noise. */
  noise: Uint8Array;
}

/** Moves `fit` towards the residuals, within `limits`, and then sets those anew. Gives each pixel's mean step, as float32. */
function clean(heap: Heap, fit: Matrix, residuals: Residuals, limits: Address, cutOff: number): Address {
  const [sizes, counts] = [0, 1].map(() => diagonalMatrix(heap, 1, fit.columns, 0));
  for (let frame = 0; frame < fit.rows; frame++) {
    const own = residuals.address + frame * residuals.step;
    heap.kernels.cleanTowards(rowAddress(fit, frame), own, limits, cutOff, fit.columns, sizes.address, counts.address);
  }
  heap.kernels.meanSizes(sizes.address, counts.address, fit.columns, tuning.LIMIT.floor, tuning.LIMIT.factor, limits);
  return sizes.address;
}

/** Leaves out the patterns that are confined to a few frames, as those of a passing object are. The first stays. */
function lastingRows(heap: Heap, patterns: Matrix): Matrix {
  const values = valuesOf(heap, patterns);
  const { rows, columns } = patterns;
  const peakedness = (row: number): number => {
    let sum = 0;
    for (let at = row * columns; at < (row + 1) * columns; at++)
      sum += values[at] * values[at] * values[at] * values[at];
    return columns * sum;
  };
  return pickRows(
    heap,
    patterns,
    [...Array(rows).keys()].filter((row) => row === 0 || peakedness(row) < tuning.MOST_PEAKED),
  );
}

/** The residuals without what passes through them, as patternsᵀ · faces: a few orthonormal courses in time. */
function cleanGroup(
  heap: Heap,
  residuals: Residuals,
  pixels: number,
  rounds: number,
  most: number,
): { patterns: Matrix; faces: Matrix; before: Address; limits: Address } {
  const fit = diagonalMatrix(heap, residuals.frames, pixels, 0);
  const limits = heap.temporary(4 * pixels);
  heap.f32(limits, pixels).fill(255);
  const before = clean(heap, fit, residuals, limits, 0);
  const allFaces = temporaryMatrix(heap, most, pixels);
  const sample = temporaryMatrix(heap, fit.rows, Math.floor(pixels / 7));
  let [patterns, faces] = [fit, fit];
  for (let round = 1; round <= rounds; round++) {
    clean(heap, fit, residuals, limits, 2 * round > rounds ? tuning.LIMIT.cutOff : Infinity);
    // The courses in time are found from one pixel in seven, and the strongest are given their turn first.
    heap.kernels.scaledCopy(sample.address, sample.step, fit.address, fit.step, 4 * 7, 1, sample.rows, sample.columns);
    patterns = topSingular(heap, sample, Math.ceil(most * Math.min(1, (round + 1) / (rounds - 1 || 1))), {
      passes: 3,
    }).left;
    patterns = lastingRows(heap, patterns);
    faces = multiply(heap, patterns, fit, rowRange(allFaces, 0, patterns.rows));
    if (round < rounds) multiplyAtB(heap, patterns, faces, fit);
  }
  return { patterns, faces, before, limits };
}

/** Every group of a run needs the same whole map, so each thread keeps the last one. */
let lastMap: { key: unknown[]; forward: DenseMatrix } | undefined;

/** Every row of M, in real form. For `u3` those are the patterns themselves. */
function mapRows(heap: Heap, { transform, shape }: FitSettings, patterns: Matrix): Matrix {
  if (transform === 'u3') return patterns;
  const key = [transform, shape, patterns.columns];
  if (!lastMap?.key.every((part, at) => part === key[at]))
    lastMap = {
      key,
      forward: keptBand({ transform, shape, slices: Infinity }, patterns.columns, { conjugatePairs: true }).forward,
    };
  return realForm(heap, lastMap.forward, 'rows');
}

/** The inner product of each row of `a` with the same row of `b`. */
function pairedProducts(heap: Heap, a: Matrix, b: Matrix): number[] {
  const products = temporaryMatrix(heap, a.rows, 1);
  for (let row = 0; row < a.rows; row++)
    multiplyABt(heap, rowRange(a, row, 1), rowRange(b, row, 1), rowRange(products, row, 1));
  return Array.from(valuesOf(heap, products));
}

/** The strongest rows of M for a tile, made orthonormal, since those of an injective map or a user's are not. */
function strongestRows(heap: Heap, rows: Matrix, patterns: Matrix, faces: Matrix, most: number, least: number): Matrix {
  const mix = multiplyABt(heap, rows, patterns);
  const lengths = pairedProducts(heap, rows, rows);
  const weighed = multiply(heap, mix, multiplyABt(heap, faces, faces));
  const energies = pairedProducts(heap, mix, weighed).map((energy, row) => energy / (lengths[row] + 1e-6));
  const order = [...energies.keys()].filter((row) => energies[row] > least).sort((a, b) => energies[b] - energies[a]);
  const chosen = pickRows(heap, rows, order.slice(0, most));
  orthonormaliseRows(heap, chosen);
  return chosen;
}

/** Whole numbers within ±127, with 128 for 0. The matrix is used up. */
function toBytes(heap: Heap, steps: Matrix): Uint8Array {
  heap.kernels.mixValues(steps.address, 0, steps.address, 1, 128, steps.rows * steps.columns);
  return new Uint8Array(valuesOf(heap, steps));
}

function factorTile(heap: Heap, place: TilePlace, band: Matrix, slices: Matrix, rank: number): FittedTile['slices'] {
  const count = band.rows;
  const chosen = Math.min(tuning.TILE, tuning.OVERSAMPLING * rank);
  const sizes = { frames: band.columns, slices: count, parts: 1, chosenRows: chosen, chosenColumns: chosen };
  const indices = chooseIndices(heap, SQUARE, slices, sizes);
  const energies = pairedProducts(heap, slices, slices);
  // Whole numbers up to 127 let a model store C and R as bytes.
  const steps = energies.map((_, slice) => heap.kernels.roundToSteps(rowAddress(slices, slice), TILE_AREA));
  const factors = temporaryFactors(heap, SQUARE, sizes);
  factorFaces(heap, SQUARE, slices, sizes, indices, rank, factors);
  multiplyFactors(heap, SQUARE, factors, count, slices);
  return energies.map((energy, slice) => {
    const [C, pinvU, R] = [factors.C, factors.pinvU, factors.R].map((factor) => sliceOf(factor, count, slice));
    const row = rowRange(band, slice, 1);
    return {
      plane: place.plane,
      left: place.left,
      top: place.top,
      energy,
      C: toBytes(heap, C),
      pinvU: valuesOf(heap, pinvU).slice(),
      R: toBytes(heap, R),
      weights: valuesOf(heap, copy(heap, row, row, steps[slice])).slice(),
    };
  });
}

/** Gives the tiles that are worth their fit. */
export function fitGroup(heap: Heap, places: TilePlace[], residuals: Residuals, settings: FitSettings): FittedTile[] {
  const { frames } = residuals;
  const most = Math.min(settings.slices, Math.floor(frames / tuning.FRAMES_PER_PATTERN));
  const {
    patterns,
    faces: allFaces,
    before,
    limits,
  } = cleanGroup(heap, residuals, places.length * TILE_AREA, settings.iterations + tuning.EXTRA_ROUNDS, most);
  const rows = mapRows(heap, settings, patterns);
  return places.flatMap((place, index) =>
    heap.scope(() => {
      const first = index * TILE_AREA;
      const own = { ...residuals, address: residuals.address + first };
      const usual = heap.kernels.meanSize(before + 4 * first, TILE_AREA);
      const left = (heap.kernels.meanSize(limits + 4 * first, TILE_AREA) - tuning.LIMIT.floor) / tuning.LIMIT.factor;
      if (left > tuning.MOST_LEFT * usual) return [];

      const faces = columnRange(allFaces, first, TILE_AREA);
      const least = frames * TILE_AREA * Math.max(tuning.LEAST_SLICE.levels, tuning.LEAST_SLICE.share * left ** 2);
      const band = strongestRows(heap, rows, patterns, faces, 2 * settings.slices, least);
      if (band.rows === 0) return [];
      const transformed = multiply(heap, multiplyABt(heap, band, patterns), faces);
      const slices = factorTile(heap, place, band, transformed, settings.rank);

      // What the CUR itself leaves is the tile's noise. The limits settle on it in a few steps.
      const fit = multiplyAtB(heap, band, matrixAt(transformed.address, band.rows, TILE_AREA));
      const wide = heap.f32(limits + 4 * first, TILE_AREA).fill(4 * (left + 2));
      clean(heap, fit, own, wide.byteOffset, 0);
      const sizes = clean(heap, fit, own, wide.byteOffset, 0);
      if (heap.kernels.meanSize(sizes, TILE_AREA) > tuning.MOST_LEFT * usual) return [];
      heap.kernels.mixValues(sizes, 0, sizes, tuning.NOISE_OF_MEAN, 0, TILE_AREA);
      return { slices, noise: new Uint8Array(new Uint8ClampedArray(heap.f32(sizes, TILE_AREA)).buffer) };
    }),
  );
}
