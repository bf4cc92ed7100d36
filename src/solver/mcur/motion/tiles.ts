// The moving part of a background: tiles of Y, Cb or Cr at the working size, each a *_M-CUR over a window of frames.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { matrixAt, temporaryMatrix, valuesOf } from '../../linear/matrix.js';
import { multiply } from '../../linear/products.js';
import type { Grid } from '../image/grid.js';
import { type Planes, type PlanesSize, sizeAfter } from '../image/planes.js';
import { TILE } from './tuning.js';

export const TILE_AREA = TILE * TILE;
/** What a level of Y, Cb and Cr adds to R, G and B. */
const TO_RGB = [
  [1, 1, 1],
  [0, -0.344136, 1.772],
  [1.402, -0.714136, 0],
];

export interface TilePlace {
  /** 0 for Y. 1 for Cb and 2 for Cr, which have half its size. */
  plane: number;
  left: number;
  top: number;
}

/** One transformed slice of one tile. In frame t it adds weights[t] · C · pinvU · R. */
export interface TileSlice extends TilePlace {
  /** Bytes, of which 128 stands for 0. */
  C: Uint8Array;
  pinvU: Float32Array;
  R: Uint8Array;
  /** A column of M⁺, times the step of C and R. */
  weights: Float32Array;
}

/** A tile's slices multiplied out: `faces` is slices × area, and `weights` is frames × slices. */
export interface ExpandedTile extends TilePlace {
  slices: number;
  faces: Address;
  weights: Address;
}

/** The size of a plane, which is halved so many times from the full size. */
export function planeOf({ full, workingHalvings }: Grid, plane: number): PlanesSize & { halvings: number } {
  const halvings = workingHalvings + Math.min(plane, 1);
  const { width, height } = sizeAfter(full, halvings);
  return { width, height, channels: 1, halvings };
}

function expandSlice(heap: Heap, { C, pinvU, R }: Pick<TileSlice, 'C' | 'pinvU' | 'R'>, into: Address): void {
  const chosen = C.length / TILE;
  heap.scope(() => {
    const factors = [
      temporaryMatrix(heap, TILE, chosen),
      temporaryMatrix(heap, chosen, chosen),
      temporaryMatrix(heap, chosen, TILE),
    ];
    [C, pinvU, R].forEach((values, at) => valuesOf(heap, factors[at]).set(values));
    for (const { address } of [factors[0], factors[2]]) heap.kernels.mixValues(address, 0, address, 1, -128, C.length);
    multiply(heap, factors[0], multiply(heap, factors[1], factors[2]), matrixAt(into, TILE, TILE));
  });
}

/** The slices of a tile must follow one another. A run and a render share this, so they agree exactly. */
export function expandTiles(heap: Heap, memory: Allocator, all: TileSlice[]): ExpandedTile[] {
  const frames = all[0]?.weights.length ?? 0;
  const [faces, weights] = [TILE_AREA, frames].map((length) => memory.allocate(4 * length * all.length));
  const tiles: ExpandedTile[] = [];
  for (let first = 0, end = 0; first < all.length; first = end) {
    const { plane, left, top } = all[first];
    while (end < all.length && all[end].plane === plane && all[end].left === left && all[end].top === top) end++;
    const tile = {
      plane,
      left,
      top,
      slices: end - first,
      faces: faces + 4 * TILE_AREA * first,
      weights: weights + 4 * frames * first,
    };
    const values = heap.f32(tile.weights, frames * tile.slices);
    all.slice(first, end).forEach((slice, index) => {
      expandSlice(heap, slice, tile.faces + 4 * TILE_AREA * index);
      slice.weights.forEach((weight, frame) => (values[frame * tile.slices + index] = weight));
    });
    tiles.push(tile);
  }
  return tiles;
}

/** Adds one frame's motion to planes of R, G and B, or of gray, that are halved so many times from the full size. */
export function addMotion(
  heap: Heap,
  grid: Grid,
  tiles: ExpandedTile[],
  frame: number,
  planes: Planes,
  halvings: number,
): void {
  const { address, width, height, channels } = planes;
  heap.scope(() => {
    const field = temporaryMatrix(heap, 1, TILE_AREA);
    const shares = heap.f32(heap.temporary(12), 3);
    const scratch = heap.temporary((144 << (grid.workingHalvings + 1)) + 192);
    for (const { plane, left, top, slices, faces, weights } of tiles) {
      if (plane >= channels) continue;
      const doublings = grid.workingHalvings + Math.min(plane, 1) - halvings;
      multiply(heap, matrixAt(weights + 4 * frame * slices, 1, slices), matrixAt(faces, slices, TILE_AREA), field);
      shares.set(TO_RGB[plane]);
      heap.kernels.addTile(
        field.address,
        doublings,
        shares.byteOffset,
        address,
        width,
        height,
        channels,
        left << doublings,
        top << doublings,
        scratch,
      );
    }
  });
}
