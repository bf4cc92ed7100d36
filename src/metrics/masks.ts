import type { Heap } from '../kernels/heap.js';
import type { GrayFrame } from './gray.js';
import { stagePair } from './stage.js';

export interface MaskCounts {
  truePositives: number;
  falsePositives: number;
  falseNegatives: number;
  trueNegatives: number;
}

export interface MaskScores {
  recall: number;
  precision: number;
  f: number;
  /** The percentage of scored pixels that are wrong. */
  pwc: number;
}

export const COUNT_NAMES = ['truePositives', 'falsePositives', 'falseNegatives', 'trueNegatives'] as const;
export const MASK_SCORE_NAMES = ['recall', 'precision', 'f', 'pwc'] as const;

/**
 * Counts pixels as CDnet does: label 255 is foreground, 0 and 50 (shadow) are background, and 85 and 170 are not
 * scored. The mask is set from 128 up, which survives compression and leaves out the 127 that OpenCV gives shadows.
 */
export function countMask(heap: Heap, mask: GrayFrame, labels: GrayFrame): MaskCounts {
  return heap.scope(() => {
    const [found, truth] = stagePair(heap, mask, labels);
    const counts = heap.temporary(4 * 4);
    heap.kernels.countMaskOutcomes(found, truth, mask.width * mask.height, counts);
    const [truePositives, falsePositives, falseNegatives, trueNegatives] = heap.i32(counts, 4);
    return { truePositives, falsePositives, falseNegatives, trueNegatives };
  });
}

/** Scores from counts summed over a video. A ratio of 0 to 0 is 1 if no pixel is wrong, and 0 otherwise. */
export function scoreMasks({ truePositives, falsePositives, falseNegatives, trueNegatives }: MaskCounts): MaskScores {
  const wrong = falsePositives + falseNegatives;
  const share = (part: number, whole: number): number => (whole > 0 ? part / whole : Number(wrong === 0));
  return {
    recall: share(truePositives, truePositives + falseNegatives),
    precision: share(truePositives, truePositives + falsePositives),
    f: share(2 * truePositives, 2 * truePositives + wrong),
    pwc: wrong === 0 ? 0 : (100 * wrong) / (wrong + truePositives + trueNegatives),
  };
}

/** The rest of CDnet's seven measures. */
export function errorRates(counts: MaskCounts): { specificity: number; fpr: number; fnr: number } {
  const { truePositives, falsePositives, falseNegatives, trueNegatives } = counts;
  const fpr = falsePositives / Math.max(1, falsePositives + trueNegatives);
  return { specificity: 1 - fpr, fpr, fnr: falseNegatives / Math.max(1, falseNegatives + truePositives) };
}
