// The arrays of one block's moving tiles in model.npz.
import type { NdArray } from '../../../frames/ndarray.js';
import type { StoredModel } from '../../method.js';
import type { Grid } from '../image/grid.js';
import { planeOf, type TileSlice } from '../motion/tiles.js';
import { TILE } from '../motion/tuning.js';

export function stacked<Data extends Float32Array | Int32Array | Uint8Array>(
  type: new (length: number) => Data,
  parts: ArrayLike<number>[],
  shape: number[],
): NdArray {
  const data = new type(parts.length * parts[0].length);
  parts.forEach((part, index) => data.set(part, index * part.length));
  return { shape: [parts.length, ...shape], data };
}

export function tileArrays(slices: TileSlice[]): Record<string, NdArray> {
  const chosen = slices[0].C.length / TILE;
  const each = (name: 'C' | 'pinvU' | 'R' | 'weights'): ArrayLike<number>[] => slices.map((slice) => slice[name]);
  return {
    tile_places: stacked(
      Int32Array,
      slices.map(({ plane, left, top }) => [plane, left, top]),
      [3],
    ),
    tile_C: stacked(Uint8Array, each('C'), [TILE, chosen]),
    tile_pinvU: stacked(Float32Array, each('pinvU'), [chosen, chosen]),
    tile_R: stacked(Uint8Array, each('R'), [chosen, TILE]),
    tile_weights: stacked(Float32Array, each('weights'), [slices[0].weights.length]),
  };
}

export async function readTiles(model: StoredModel, grid: Grid, block: number, frames: number): Promise<TileSlice[]> {
  const places = (await model.read(`tile_places_${block}`, Int32Array, [undefined, 3])).data;
  const count = places.length / 3;
  const C = await model.read(`tile_C_${block}`, Uint8Array, [count, TILE, undefined]);
  const chosen = C.shape[2];
  const pinvU = (await model.read(`tile_pinvU_${block}`, Float32Array, [count, chosen, chosen])).data;
  const R = (await model.read(`tile_R_${block}`, Uint8Array, [count, chosen, TILE])).data;
  const weights = (await model.read(`tile_weights_${block}`, Float32Array, [count, frames])).data;
  return Array.from({ length: count }, (_, slice) => {
    const [plane, left, top] = places.subarray(3 * slice);
    const { width, height } = planeOf(grid, plane);
    const isInside = Math.min(plane, left, top) >= 0 && plane < grid.full.channels && left < width && top < height;
    if (!isInside || chosen === 0) throw model.damaged(`tile_places_${block} does not fit the frame`);
    const part = <Data extends Uint8Array | Float32Array>(data: Data): Data =>
      data.subarray((slice * data.length) / count, ((slice + 1) * data.length) / count) as Data;
    return { plane, left, top, C: part(C.data), pinvU: part(pinvU), R: part(R), weights: part(weights) };
  });
}
