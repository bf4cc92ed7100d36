import { McurError } from '../errors.js';
import type { Address, Heap } from '../kernels/heap.js';
import type { GrayFrame } from './gray.js';

/** Copies two frames of one size to where kernels can read them, until the enclosing scope ends. */
export function stagePair(heap: Heap, estimate: GrayFrame, truth: GrayFrame): Address[] {
  if (estimate.width !== truth.width || estimate.height !== truth.height) {
    throw new McurError(
      `expected truth of ${estimate.width} × ${estimate.height} pixels, but got ${truth.width} × ${truth.height}`,
    );
  }
  return [estimate, truth].map(({ data }) => {
    const address = heap.temporary(data.length);
    heap.u8(address, data.length).set(data);
    return address;
  });
}
