// The classifier: a small U-Net in 16-bit integers. docs/classifier.md describes it and the file of its weights.
import { readFileSync } from 'node:fs';
import type { Address, Heap } from '../../../kernels/heap.js';

const MAP_BORDER = 2;
const HEADER_VALUES = 8;
const NO_FLOOR = -32768;

interface Layer {
  inputs: number;
  outputs: number;
  /** Taps along a side. A layer with two halves the map. */
  side: number;
  dilation: number;
  /** Whether its result is doubled in size, and added to the map that was last halved. */
  rises: boolean;
  /** Whether it has a pixel for each tile, whose first channel is 0 where the tile is surely empty and can be dropped. */
  prunes: boolean;
  weights: Address;
}

export type Network = Layer[];

/** The squares of 16 working pixels that are classified, out of `columns` × `rows`. Each is a column | row << 16. */
export interface Tiles {
  columns: number;
  rows: number;
  address: Address;
  count: number;
}

/** The working size halved `level` times. Outside the tiles it is 0 wherever a layer may look. */
export interface FeatureMap {
  address: Address;
  channels: number;
  level: number;
}

export function loadNetwork(heap: Heap): Network {
  const file = readFileSync(new URL('classifier.bin', import.meta.url));
  const stored = heap.allocateBytes(file.length);
  stored.set(file);
  const layers: Network = [];
  for (let at = stored.byteOffset; at < stored.byteOffset + file.length;) {
    const [inputs, outputs, side, dilation, rises, prunes] = heap.i16(at, HEADER_VALUES);
    layers.push({
      inputs,
      outputs,
      side,
      dilation,
      rises: rises > 0,
      prunes: prunes > 0,
      weights: at + 2 * HEADER_VALUES,
    });
    at += 2 * HEADER_VALUES + outputs * (4 + 2 * inputs * side * side);
  }
  return layers;
}

function sizeAt({ columns, rows }: Tiles, level: number): { width: number; height: number } {
  return { width: (16 * columns) >> level, height: (16 * rows) >> level };
}

/** Most of the first level's maps are read only where they were written, and are too large to clear for nothing. */
export function temporaryMap(heap: Heap, tiles: Tiles, channels: number, level: number, isCleared = false): FeatureMap {
  const { width, height } = sizeAt(tiles, level);
  const bytes = 2 * channels * (width + 2 * MAP_BORDER) * (height + 2 * MAP_BORDER);
  return { address: isCleared ? heap.zeros(bytes) : heap.temporary(bytes), channels, level };
}

function pruned(heap: Heap, tiles: Tiles, { address, channels }: FeatureMap): Tiles {
  const stride = tiles.columns + 2 * MAP_BORDER;
  const values = heap.i16(address, channels * stride * (tiles.rows + 2 * MAP_BORDER));
  const isKept = (tile: number): boolean =>
    values[channels * (((tile >> 16) + MAP_BORDER) * stride + (tile & 0xffff) + MAP_BORDER)] > 0;
  const kept = heap.i32(tiles.address, tiles.count).filter(isKept);
  const list = heap.i32(heap.temporary(kept.byteLength), kept.length);
  list.set(kept);
  return { ...tiles, address: list.byteOffset, count: list.length };
}

/** Gives the last layer's map and the tiles that are left, as temporaries. Every other layer ends in a ReLU. */
export function runNetwork(
  heap: Heap,
  network: Network,
  map: FeatureMap,
  tiles: Tiles,
): { map: FeatureMap; tiles: Tiles } {
  const { kernels } = heap;
  const skips: FeatureMap[] = [];
  for (const layer of network) {
    const { inputs, outputs, side, dilation, weights } = layer;
    const isLast = layer === network.at(-1);
    if (side === 2) skips.push(map);
    const level = map.level + Number(side === 2);
    const { width, height } = sizeAt(tiles, level);
    const out = temporaryMap(heap, tiles, outputs, level, isLast || level > 1);
    // prettier-ignore
    kernels.convolve(
      map.address, inputs, weights, side, dilation, isLast ? NO_FLOOR : 0,
      out.address, outputs, width, level, tiles.address, tiles.count,
    );
    if (layer.prunes) tiles = pruned(heap, tiles, out);
    map = layer.rises ? skips.pop()! : out;
    if (layer.rises)
      kernels.addEnlarged(
        out.address,
        outputs,
        width,
        height,
        level,
        map.address,
        map.channels,
        tiles.address,
        tiles.count,
      );
    if (tiles.count === 0) break;
  }
  return { map, tiles };
}
