import type { Address, Heap } from '../kernels/heap.js';

/** One byte a pixel, each 0 or 255. */
export interface Mask {
  address: Address;
  width: number;
  height: number;
}

/** Connected regions, as horizontal runs. A region is named by the index of its first run. */
export interface Regions {
  mask: Mask;
  count: number;
  /** For each run: its row, its first column, the column after its last, and its region. */
  runs: Int32Array;
  /** Pixels, by region. */
  areas: Int32Array;
}

/** Set pixels join at corners and clear ones do not, so that a closed outline always encloses a hole. */
export function findRegions(heap: Heap, mask: Mask, value: 0 | 255): Regions {
  const { address, width, height } = mask;
  const buffer = heap.temporary(16 * Math.ceil(width / 2) * height);
  const count = heap.kernels.labelRuns(address, width, height, value, value === 255 ? 1 : 0, buffer);
  const runs = heap.i32(buffer, 4 * count);
  const areas = new Int32Array(count);
  for (let at = 0; at < runs.length; at += 4) areas[runs[at + 3]] += runs[at + 2] - runs[at + 1];
  return { mask, count, runs, areas };
}

/** The sum of a plane of bytes over each region, as a temporary. */
export function sumOverRegions(heap: Heap, { runs, count, mask }: Regions, plane: Address): Int32Array {
  const sums = heap.i32(heap.temporary(4 * count), count).fill(0);
  heap.kernels.sumOverRegions(runs.byteOffset, count, plane, mask.width, sums.byteOffset);
  return sums;
}

/** Sets the pixels of the chosen regions to `value`. */
export function paintRegions(heap: Heap, regions: Regions, value: number, chosen: (region: number) => boolean): void {
  const { mask, runs } = regions;
  for (let at = 0; at < runs.length; at += 4) {
    if (!chosen(runs[at + 3])) continue;
    heap.kernels.fillBytes(mask.address + runs[at] * mask.width + runs[at + 1], value, runs[at + 2] - runs[at + 1]);
  }
}

/** Clears the objects of fewer than `minArea` pixels, and gives the number of pixels that stay set. */
export function dropSmallObjects(heap: Heap, mask: Mask, minArea: number): number {
  return heap.scope(() => {
    const objects = findRegions(heap, mask, 255);
    paintRegions(heap, objects, 0, (region) => objects.areas[region] < minArea);
    return objects.areas.reduce((sum, area) => (area < minArea ? sum : sum + area), 0);
  });
}
