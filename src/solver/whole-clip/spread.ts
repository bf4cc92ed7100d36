import { isMissing, type MissingPixels } from '../../frames/missing.js';
import type { Address, Heap } from '../../kernels/heap.js';

/** `levelResiduals` counts in this fraction of a gray level. */
export const RESIDUAL_UNITS = 128;
/** The median absolute deviation of a standard normal variable. */
const NORMAL_DEVIATION = 0.6744898;

/**
 * A robust standard deviation σ of residuals, in gray levels. They are those of every `step`th pixel, and the ones of
 * `missing` pixels do not count.
 */
export function robustSpread(heap: Heap, residuals: Address, count: number, missing?: MissingPixels, step = 1): number {
  if (!missing) return heap.kernels.residualDeviation(residuals, count) / RESIDUAL_UNITS / NORMAL_DEVIATION;
  return heap.scope(() => {
    const [all, known] = [heap.i16(residuals, count), heap.i16(heap.temporary(2 * count), count)];
    let kept = 0;
    for (let at = 0; at < count; at++) if (!isMissing(missing, at * step)) known[kept++] = all[at];
    return kept > 0 ? robustSpread(heap, known.byteOffset, kept) : 0;
  });
}
