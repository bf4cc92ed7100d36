import type { Address, Heap } from '../../kernels/heap.js';

/** `levelResiduals` counts in this fraction of a gray level. */
export const RESIDUAL_UNITS = 128;
/** The median absolute deviation of a standard normal variable. */
const NORMAL_DEVIATION = 0.6744898;

/** A robust standard deviation σ of residuals, in gray levels. */
export function robustSpread(heap: Heap, residuals: Address, count: number): number {
  return heap.kernels.residualDeviation(residuals, count) / RESIDUAL_UNITS / NORMAL_DEVIATION;
}
