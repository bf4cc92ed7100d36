// What a thumbnail says of a frame as a whole.
import { clamp } from '../../../clamp.js';
import type { Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { countLevels, halveTimes, type Planes, planesBytes } from '../image/planes.js';
import { lumaOf, type Target } from '../registration/reference.js';
import * as tuning from './tuning.js';

/** A prime, so that the samples do not line up in columns. */
const SAMPLES = 251;

const bytesOf = (heap: Heap, planes: Planes): Uint8Array => heap.u8(planes.address, planesBytes(planes));

/** How far the pixels are from one tint, as a share of their brightness. A tint alone, as under infrared, is no colour. */
export function colourfulness(heap: Heap, thumbnail: Planes): number {
  if (thumbnail.channels === 1) return 0;
  const pixels = thumbnail.width * thumbnail.height;
  return heap.kernels.colourSpread(thumbnail.address, pixels, Math.max(1, Math.floor(pixels / SAMPLES)) | 1);
}

export interface Levels {
  median: number;
  /** A robust standard deviation, and the farthest that any pixel is from the median. */
  deviation: number;
  farthest: number;
  /** The share of pixels that are clipped to white. */
  clipped: number;
}

export function levelsOf(heap: Heap, plane: Planes): Levels {
  const pixels = planesBytes(plane);
  const counts = heap.scope(() => countLevels(heap, plane).slice());
  let median = 0;
  for (let below = counts[0]; below < pixels / 2; below += counts[median]) median++;
  let deviation = 0;
  for (let within = counts[median]; within < 0.68 * pixels;) {
    deviation++;
    within += (counts[median - deviation] ?? 0) + (counts[median + deviation] ?? 0);
  }
  const farthest = Math.max(median - counts.findIndex(Boolean), counts.findLastIndex(Boolean) - median);
  const clipped = counts.subarray(tuning.WHITE).reduce((sum, count) => sum + count) / pixels;
  return { median, deviation, farthest, clipped };
}

/** The correlation of two planes' edges, after some halvings. It is blind to the light, and nearly so to noise. */
export function edgeCorrelation(heap: Heap, first: Planes, second: Planes, halvings: number): number {
  return heap.scope(() => {
    const small = [first, second].map((plane) => halveTimes(heap, plane, halvings));
    const [a, b] = small.map((plane) => bytesOf(heap, plane));
    const { width } = small[0];
    let [ab, aa, bb] = [0, 1e-9, 1e-9];
    // Edges are held to a few percent, so that one bright object cannot outweigh the scene.
    const edge = (from: number, to: number): number => clamp((to - from) / (to + from + 8), -0.06, 0.06);
    for (let at = 0; at < a.length - width; at++) {
      for (let step = (at + 1) % width === 0 ? width : 1; step <= width; step += Math.max(1, width - 1)) {
        // Where either is clipped, the other's edge cannot be missed.
        if (Math.max(Math.min(a[at], a[at + step]), Math.min(b[at], b[at + step])) >= tuning.WHITE) continue;
        const own = edge(a[at], a[at + step]);
        const other = edge(b[at], b[at + step]);
        ab += own * other;
        aa += own * own;
        bb += other * other;
      }
    }
    return ab / Math.sqrt(aa * bb);
  });
}

function grainOf(heap: Heap, grid: Grid, { address }: Target): number {
  return heap.scope(() => {
    const luma = lumaOf(heap, grid, address);
    const count = planesBytes(luma) - 1;
    return heap.kernels.sumDifferences(luma.address, luma.address + 1, count) / Math.max(1, count);
  });
}

/** Why a frame shows no scene, if so. Only its neighbours can tell `noise` from a fine texture. */
export function blankness(heap: Heap, grid: Grid, frame: Target): 'flat' | 'unreadable' | 'noise' | undefined {
  const plane = brightPlane(frame.thumbnail);
  const { median, deviation, farthest } = levelsOf(heap, plane);
  if (farthest > Math.max(tuning.FEATURE_LEVELS, tuning.FEATURE_DEVIATIONS * deviation)) return undefined;
  if (farthest <= 1 && grainOf(heap, grid, frame) < tuning.LEAST_GRAIN) return 'flat';
  const isExtreme = median < tuning.DARK || median >= tuning.WHITE;
  if (deviation < tuning.UNREADABLE_DEVIATION) return isExtreme ? 'unreadable' : undefined;
  const inCells = heap.scope(() => levelsOf(heap, halveTimes(heap, plane, 2)).deviation);
  return deviation >= tuning.NOISE_DEVIATION && inCells <= tuning.NOISE_IN_CELLS * deviation ? 'noise' : undefined;
}
