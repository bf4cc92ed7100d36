import type { Heap } from '../kernels/heap.js';
import type { GrayFrame } from './gray.js';
import { multiScaleSimilarity } from './msssim.js';
import { stagePair } from './stage.js';

export interface BackgroundScores {
  /** The mean absolute difference, in gray levels. */
  age: number;
  /** The share of pixels that differ by more than 20 levels. */
  peps: number;
  /** The share of pixels that are such errors along with their four neighbours. */
  pceps: number;
  /** In decibels, and 99 for equal frames. */
  psnr: number;
  msssim: number;
}

export const SCORE_NAMES = ['age', 'peps', 'pceps', 'psnr', 'msssim'] as const;

const ERROR_THRESHOLD = 20;
const PSNR_OF_EQUAL_FRAMES = 99;

/** In decibels, from the sum of the squared errors. */
export function peakSignalToNoise(squared: number, pixels: number): number {
  return squared === 0 ? PSNR_OF_EQUAL_FRAMES : 10 * Math.log10((255 ** 2 * pixels) / squared);
}

/** The scores of the Scene Background Initialization benchmark, for one frame. */
export function scoreBackground(heap: Heap, estimate: GrayFrame, truth: GrayFrame): BackgroundScores {
  const { width, height } = estimate;
  const pixels = width * height;
  return heap.scope(() => {
    const [x, y] = stagePair(heap, estimate, truth);
    const sums = heap.temporary(4 * 8);
    const flags = heap.temporary((height + 2) * (width + 16));
    heap.kernels.sumErrors(x, y, width, height, ERROR_THRESHOLD, flags, sums);
    const [absolute, squared, errors, clustered] = heap.f64(sums, 4);
    return {
      age: absolute / pixels,
      peps: errors / pixels,
      pceps: clustered / pixels,
      psnr: peakSignalToNoise(squared, pixels),
      msssim: multiScaleSimilarity(heap, x, y, width, height),
    };
  });
}
