import type { Address, Heap } from '../../../kernels/heap.js';
import { type Matrix, matrixAt, rowRange, temporaryMatrix } from '../../linear/matrix.js';
import { multiply } from '../../linear/products.js';
import type { Grid } from '../image/grid.js';

/** The size of one slice. */
export type FaceSize = Pick<Grid, 'rows' | 'columns'>;

/** The sizes of a window's *_M-CUR. */
export interface FactorSizes {
  frames: number;
  slices: number;
  /** 2 for a complex map, whose slices are held in the real form [[Re, −Im], [Im, Re]]. Otherwise 1. */
  parts: number;
  chosenRows: number;
  chosenColumns: number;
}

/**
 * One channel of one window: log gain(t) = gain[t] + Σ inverse[t, k] · face k, where the faces are the slices of
 * Ĉ △ Û⁺ △ R̂, each complex one as its real and then its imaginary part. Every array is in C order.
 */
export interface LightFactors extends FactorSizes {
  /** frames */
  gain: Float32Array;
  /** frames × (slices · parts): the kept columns of M⁺. */
  inverse: Float32Array;
  /** slices × (parts · rows) × (parts · chosenColumns) */
  C: Float32Array;
  /** slices × (parts · chosenColumns) × (parts · chosenRows): the pseudoinverse of Û, truncated to the rank. */
  pinvU: Float32Array;
  /** slices × (parts · chosenRows) × columns */
  R: Float32Array;
  rowIndices: Int32Array;
  columnIndices: Int32Array;
}

/** Ĉ, Û⁺ and R̂, with the slices stacked. */
export interface StackedFactors {
  C: Matrix;
  pinvU: Matrix;
  R: Matrix;
}

export function sliceOf(stacked: Matrix, slices: number, slice: number): Matrix {
  const rows = stacked.rows / slices;
  return rowRange(stacked, slice * rows, rows);
}

export function temporaryFactors(
  heap: Heap,
  grid: FaceSize,
  { slices, parts, chosenRows, chosenColumns }: FactorSizes,
): StackedFactors {
  return {
    C: temporaryMatrix(heap, slices * parts * grid.rows, parts * chosenColumns),
    pinvU: temporaryMatrix(heap, slices * parts * chosenColumns, parts * chosenRows),
    R: temporaryMatrix(heap, slices * parts * chosenRows, grid.columns),
  };
}

/** Writes Ĉ △ Û⁺ △ R̂ to `faces`, which has one row for each face. */
export function multiplyFactors(
  heap: Heap,
  grid: FaceSize,
  { C, pinvU, R }: StackedFactors,
  slices: number,
  faces: Matrix,
): void {
  const stacked = matrixAt(faces.address, C.rows, grid.columns);
  for (let slice = 0; slice < slices; slice++) {
    heap.scope(() => {
      const weights = multiply(heap, sliceOf(pinvU, slices, slice), sliceOf(R, slices, slice));
      multiply(heap, sliceOf(C, slices, slice), weights, sliceOf(stacked, slices, slice));
    });
  }
}

/** Frames of log gains, each float32 by channel and cell, and how a window joins those already there. */
export interface LightTarget {
  address: Address;
  /** The window's first frames fade in, evenly, from what the window before it left in them. */
  overlap: number;
}

export function logGainBytes(grid: Grid): number {
  return 4 * grid.cells * grid.full.channels;
}

/** Writes one channel's log gains for every frame of a window. A run and a render share it, so they agree exactly. */
export function expandFactors(
  heap: Heap,
  grid: Grid,
  factors: LightFactors,
  channel: number,
  target: LightTarget,
): void {
  const { frames, slices, parts } = factors;
  heap.scope(() => {
    const stacked = temporaryFactors(heap, grid, factors);
    const inverse = temporaryMatrix(heap, frames, slices * parts);
    for (const name of ['C', 'pinvU', 'R'] as const)
      heap.f32(stacked[name].address, factors[name].length).set(factors[name]);
    heap.f32(inverse.address, factors.inverse.length).set(factors.inverse);
    const faces = temporaryMatrix(heap, slices * parts, grid.cells);
    multiplyFactors(heap, grid, stacked, slices, faces);
    const fields = multiply(heap, inverse, faces);
    for (let frame = 0; frame < frames; frame++) {
      const weight = Math.min(1, (frame + 1) / (target.overlap + 1));
      const out = target.address + frame * logGainBytes(grid) + 4 * grid.cells * channel;
      heap.kernels.mixValues(
        out,
        1 - weight,
        fields.address + frame * fields.step,
        weight,
        factors.gain[frame],
        grid.cells,
      );
    }
  });
}
