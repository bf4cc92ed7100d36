import type { Address, Heap } from '../kernels/heap.js';

/** One byte a pixel, each 0 or 255. */
export interface Mask {
  address: Address;
  width: number;
  height: number;
}

/** Connected regions, numbered from the top down. All its arrays are temporaries. */
export interface Regions {
  mask: Mask;
  count: number;
  /** Four integers for each horizontal run: its row, its first column, the column after its last, and its region. */
  runs: Address;
  runCount: number;
  /** Pixels, by region. */
  areas: Int32Array;
}

/** A level with which a region is not painted. */
export const UNPAINTED = -1;

/** Set pixels join at corners and clear ones do not, so that a closed outline always encloses a hole. */
export function findRegions(heap: Heap, mask: Mask, value: 0 | 255, leastArea = 1): Regions {
  const { kernels } = heap;
  const { address, width, height } = mask;
  const runs = heap.temporary(16 * Math.ceil(width / 2) * height);
  const found = kernels.labelRuns(address, width, height, value, value === 255 ? 1 : 0, runs);
  const numbers = heap.temporary(4 * found);
  const areas = heap.temporary(4 * found);
  const count = kernels.numberRegions(runs, found, leastArea, numbers, areas);
  return { mask, count, runs, runCount: kernels.renumberRuns(runs, found, numbers), areas: heap.i32(areas, count) };
}

/** Four integers for each region: its top and left, and the column and the row that are just beyond it. */
export function boxesOf(heap: Heap, { runs, runCount, count }: Regions): Int32Array {
  const boxes = heap.temporary(16 * count);
  heap.kernels.regionBoxes(runs, runCount, boxes);
  return heap.i32(boxes, 4 * count);
}

/** The sum of a plane of bytes over each region, as a temporary. */
export function sumOverRegions(heap: Heap, { runs, runCount, count, mask }: Regions, plane: Address): Int32Array {
  const sums = heap.zeros(4 * count);
  heap.kernels.sumOverRegions(runs, runCount, plane, mask.width, sums);
  return heap.i32(sums, count);
}

/** Sets each region's pixels to a level of its own, in the regions' mask or in another plane of that size. */
export function paintRegions(
  heap: Heap,
  { runs, runCount, count, mask }: Omit<Regions, 'areas'>,
  levelOf: (region: number) => number,
  plane = mask.address,
): void {
  const levels = heap.i32(heap.temporary(4 * count), count);
  for (let region = 0; region < count; region++) levels[region] = levelOf(region);
  heap.kernels.paintRuns(runs, runCount, levels.byteOffset, plane, mask.width);
}

/** Clears the objects of fewer than `minArea` pixels, and gives the number of pixels that stay set. */
export function dropSmallObjects(heap: Heap, mask: Mask, minArea: number): number {
  return heap.scope(() => {
    const objects = findRegions(heap, mask, 255, minArea);
    heap.kernels.fillBytes(mask.address, 0, mask.width * mask.height);
    paintRegions(heap, objects, () => 255);
    return objects.areas.reduce((sum, area) => sum + area, 0);
  });
}
