import type { Address, Heap } from '../../../kernels/heap.js';
import type { Blobs } from '../../blobs.js';
import { boxesOf, findRegions } from '../../regions.js';
import type { Planes } from '../image/planes.js';

/** Planes of the frame's size. `evidence` is as `weighPixels` writes it, so its top bit is the mask. */
export interface Weighed {
  evidence: Planes;
  frame: Address;
  background: Address;
}

/** The connected parts of the mask that have at least `minArea` pixels. */
export function findBlobs(heap: Heap, { evidence, frame, background }: Weighed, minArea: number): Blobs {
  const regions = findRegions(heap, evidence, 255, minArea);
  const { runs, runCount, count, areas } = regions;
  const sums = heap.f64(heap.zeros(24 * count), 3 * count);
  heap.kernels.blobSums(runs, runCount, evidence.address, frame, background, evidence.width, sums.byteOffset);
  const boxes = boxesOf(heap, regions);
  const blobs = Array.from(areas, (area, blob) => {
    const [top, left, right, bottom] = boxes.subarray(4 * blob);
    const [eighths, signed, absolute] = sums.subarray(3 * blob);
    const means = { brighter: signed / area, contrast: absolute / area, evidence: eighths / 8 / area };
    return { top, left, right, bottom, area, ...means };
  });
  return { blobs, runs: heap.i32(runs, 4 * runCount).slice() };
}
