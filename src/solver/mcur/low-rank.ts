// The background of draw.ts in floats, with no rounding on the way. It is the formula of docs/formats.md.
import { TO_RGB } from '../../frames/floats.js';
import { invert, isStill, type Size } from '../../frames/pose.js';
import type { Heap } from '../../kernels/heap.js';
import { matrixAt, temporaryMatrix, valuesOf } from '../linear/matrix.js';
import { multiply } from '../linear/products.js';
import type { Outlook } from './draw.js';
import { LOG_OFFSET } from './illumination/light-map.js';
import type { Grid } from './image/grid.js';
import { planeAddress, type Planes } from './image/planes.js';
import { TILE_AREA } from './motion/tiles.js';
import { TILE } from './motion/tuning.js';

/** Bilinear, with the edges repeated. */
function sampleAt(values: Float32Array, { width, height }: Size, column: number, row: number): number {
  const x = column > 0 ? Math.min(column, width - 1) : 0;
  const y = row > 0 ? Math.min(row, height - 1) : 0;
  const at = (y | 0) * width + (x | 0);
  const right = x < width - 1 ? 1 : 0;
  const below = y < height - 1 ? at + width : at;
  const across = x - (x | 0);
  const upper = values[at] + across * (values[at + right] - values[at]);
  const lower = values[below] + across * (values[below + right] - values[below]);
  return upper + (y - (y | 0)) * (lower - upper);
}

function litPlate(heap: Heap, grid: Grid, plate: Planes, { logGains }: Outlook, channel: number): Float32Array {
  const { width, height } = plate;
  const { cell, cells } = grid;
  const size = { width: grid.columns, height: grid.rows };
  const gains = heap.f32(logGains + 4 * cells * channel, cells).map(Math.exp);
  const levels = heap.u8(planeAddress(plate, channel), width * height);
  const lit = heap.f32(heap.temporary(4 * levels.length), levels.length);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const gain = sampleAt(gains, size, (x + 0.5) / cell - 0.5, (y + 0.5) / cell - 0.5);
      lit[at] = Math.max(0, Math.min(255, (levels[at] + LOG_OFFSET) * gain - LOG_OFFSET));
    }
  }
  return lit;
}

function addTiles(heap: Heap, grid: Grid, { motion }: Outlook, channel: number, lit: Float32Array, size: Size): void {
  const field = temporaryMatrix(heap, 1, TILE_AREA);
  const [values, tile] = [valuesOf(heap, field), { width: TILE, height: TILE }];
  for (const { plane, left, top, slices, faces, weights } of motion?.tiles ?? []) {
    const [share, scale] = [TO_RGB[plane][channel], 1 << (grid.workingHalvings + Math.min(plane, 1))];
    multiply(
      heap,
      matrixAt(weights + 4 * motion!.frame * slices, 1, slices),
      matrixAt(faces, slices, TILE_AREA),
      field,
    );
    for (let y = top * scale; y < Math.min(size.height, (top + TILE) * scale); y++) {
      for (let x = left * scale; x < Math.min(size.width, (left + TILE) * scale); x++) {
        const change = sampleAt(values, tile, (x + 0.5) / scale - 0.5 - left, (y + 0.5) / scale - 0.5 - top);
        lit[y * size.width + x] = Math.max(0, Math.min(255, lit[y * size.width + x] + share * change));
      }
    }
  }
}

export function drawLowRank(heap: Heap, grid: Grid, plate: Planes, outlook: Outlook, into: Float32Array): void {
  const { width, height } = grid.format;
  const { channels } = plate;
  const isInPlace = isStill(outlook.pose) && !grid.isCanvas;
  const [a, b, c, d, e, f, g, h, i] = invert(outlook.pose);
  for (let channel = 0; channel < channels; channel++) {
    heap.scope(() => {
      const lit = litPlate(heap, grid, plate, outlook, channel);
      addTiles(heap, grid, outlook, channel, lit, plate);
      for (let y = 0, at = 0; y < height; y++) {
        for (let x = 0; x < width; x++, at++) {
          const depth = g * x + h * y + i;
          into[channels * at + channel] = isInPlace
            ? lit[at]
            : sampleAt(lit, plate, (a * x + b * y + c) / depth, (d * x + e * y + f) / depth);
        }
      }
    });
  }
}
