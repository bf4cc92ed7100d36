import type { Address, Heap } from '../kernels/heap.js';

const LEVEL_WEIGHTS = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333];
const WINDOW_SIZE = 11;
const WINDOW_SIGMA = 1.5;

function gaussianWindow(heap: Heap, taps: number): Address {
  const bell = Array.from({ length: taps }, (_, tap) => Math.exp(-0.5 * ((tap - (taps - 1) / 2) / WINDOW_SIGMA) ** 2));
  const total = bell.reduce((sum, value) => sum + value);
  const address = heap.temporary(4 * taps);
  heap.f32(address, taps).set(bell.map((value) => value / total));
  return address;
}

/**
 * Multi-scale structural similarity (Wang, Simoncelli and Bovik 2003) of two 8-bit frames on the heap. The window
 * shrinks to fit the coarsest level, and a frame under 16 pixels a side skips the finest weights.
 */
export function multiScaleSimilarity(heap: Heap, x: Address, y: Address, width: number, height: number): number {
  const { kernels } = heap;
  const shorter = Math.min(width, height);
  const weights = LEVEL_WEIGHTS.slice(-(1 + Math.floor(Math.log2(shorter))));
  const taps = Math.max(1, Math.min(WINDOW_SIZE, shorter >> (LEVEL_WEIGHTS.length - 1)));
  const window = gaussianWindow(heap, taps);
  const rows = heap.temporary(16 * (width + 4));
  let planes = [heap.temporary(4 * width * height), heap.temporary(4 * width * height)];
  kernels.similarityPlanes(x, y, width * height, planes[0], planes[1]);

  let product = 1;
  for (const [level, weight] of weights.entries()) {
    const [columns, lines] = [width, height].map((side) => Math.ceil(side / 2 ** level));
    const coarsest = level === weights.length - 1;
    const mean = kernels.meanSimilarity(planes[0], planes[1], columns, lines, window, taps, coarsest, rows);
    // Opposite structure gives a negative mean, which has no fractional power.
    product *= Math.max(0, mean) ** weight;
    if (coarsest) break;
    planes = planes.map((plane) => {
      const half = heap.temporary((columns + 1) * (lines + 1));
      kernels.halveFloatPlane(plane, columns, lines, half);
      return half;
    });
  }
  return product;
}
