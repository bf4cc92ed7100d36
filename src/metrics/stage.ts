import { McurError } from '../errors.js';
import { addressOf } from '../frames/convert.js';
import type { Address, Heap } from '../kernels/heap.js';
import type { GrayFrame } from './gray.js';

/** Where kernels find two frames of one size, until the enclosing scope ends. */
export function stagePair(heap: Heap, estimate: GrayFrame, truth: GrayFrame): Address[] {
  if (estimate.width !== truth.width || estimate.height !== truth.height) {
    throw new McurError(
      `expected truth of ${estimate.width} × ${estimate.height} pixels, but got ${truth.width} × ${truth.height}`,
    );
  }
  return [addressOf(estimate.data, heap), addressOf(truth.data, heap)];
}
