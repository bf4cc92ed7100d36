// Square neighbourhoods on masks. Every result is a temporary.
import type { Heap } from '../../../kernels/heap.js';
import type { Mask } from '../../regions.js';

/** Set where the sum of (value & bits) over the neighbourhood exceeds `limit`. */
export function boxExceeds(
  heap: Heap,
  { address, width, height }: Mask,
  bits: number,
  radius: number,
  limit: number,
): Mask {
  const out = heap.temporary(width * height);
  heap.scope(() =>
    heap.kernels.boxExceeds(address, width, height, bits, radius, limit, out, heap.temporary(width + 64)),
  );
  return { address: out, width, height };
}

export function squareArea(radius: number): number {
  return (2 * radius + 1) ** 2;
}

export function dilate(heap: Heap, mask: Mask, radius: number): Mask {
  return boxExceeds(heap, mask, 1, radius, 0);
}

function erode(heap: Heap, mask: Mask, radius: number): Mask {
  return boxExceeds(heap, mask, 1, radius, squareArea(radius) - 1);
}

/** Bridges the gaps of up to twice `radius`. */
export function close(heap: Heap, mask: Mask, radius: number): Mask {
  return erode(heap, dilate(heap, mask, radius), radius);
}
