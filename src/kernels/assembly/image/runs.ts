// Connected regions of a mask of 0 and 255, as horizontal runs. A run is four 32-bit integers: its row, its first
// column, the column after its last, and the number of its region.
import { addLanes, firstBytes, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

/** A bit for each of 32 pixels. */
function bitsAt(pixels: usize): u64 {
  return <u32>(i8x16.bitmask(v128.load(pixels)) | (i8x16.bitmask(v128.load(pixels, 16)) << 16));
}

function rootOf(runs: usize, run: i32): i32 {
  let parent = load<i32>(runs + 16 * run, 12);
  while (parent != run) {
    const grandparent = load<i32>(runs + 16 * parent, 12);
    store<i32>(runs + 16 * run, grandparent, 12);
    run = parent;
    parent = grandparent;
  }
  return run;
}

/** Adds the runs of one row to the `count` before them, each as a region of its own, and gives the new count. */
function scanRow(row: usize, y: i32, width: i32, flip: u64, runs: usize, count: i32): i32 {
  let start = 0;
  let isInside: u64 = 0;
  for (let x = 0; x <= width; x += 64) {
    let bits = (bitsAt(row + x) | (bitsAt(row + x + 32) << 32)) ^ flip;
    if (width - x < 64) bits &= ((<u64>1) << (width - x)) - 1;
    for (let edges = bits ^ ((bits << 1) | isInside); edges; edges &= edges - 1) {
      const column = x + <i32>ctz(edges);
      v128.store(runs + 16 * count, i32x4(y, start, column, count));
      count += <i32>isInside;
      start = column;
      isInside ^= 1;
    }
  }
  return count;
}

/**
 * Writes the runs of pixels equal to `value`, row by row, and gives their count. A region's number is the index of its
 * first run. Runs that touch at a corner are joined when `diagonal` is 1. `runs` has room for ⌈width / 2⌉ · height.
 */
export function labelRuns(mask: usize, width: i32, height: i32, value: u8, diagonal: i32, runs: usize): i32 {
  let count = 0;
  for (let y = 0, above = 0; y < height; y++, mask += width) {
    const rowStart = count;
    count = scanRow(mask, y, width, value ? 0 : ~(<u64>0), runs, count);
    for (let run = rowStart; run < count; run++) {
      const start = load<i32>(runs + 16 * run, 4) - diagonal;
      const end = load<i32>(runs + 16 * run, 8) + diagonal;
      while (above < rowStart && load<i32>(runs + 16 * above, 8) <= start) above++;
      for (let other = above, ours = run; other < rowStart && load<i32>(runs + 16 * other, 4) < end; other++) {
        const theirs = rootOf(runs, other);
        store<i32>(runs + 16 * max(theirs, ours), min(theirs, ours), 12);
        ours = min(theirs, ours);
      }
    }
    above = rowStart;
  }
  // A run's parent comes before it, and so has its root by then.
  for (let run = runs; run < runs + 16 * count; run += 16)
    store<i32>(run, load<i32>(runs + 16 * load<i32>(run, 12), 12), 12);
  return count;
}

/**
 * Numbers the regions of `labelRuns` that have `leastArea` pixels or more, from 0, and gives their count. `numbers` gets
 * an integer for each run, as `renumberRuns` takes them. `areas` gets each region's pixels, and has as much room.
 */
export function numberRegions(runs: usize, runCount: i32, leastArea: i32, numbers: usize, areas: usize): i32 {
  memory.fill(numbers, 0, 4 * runCount);
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const area = numbers + 4 * load<i32>(run, 12);
    store<i32>(area, load<i32>(area) + load<i32>(run, 8) - load<i32>(run, 4));
  }
  let count = 0;
  for (let number = numbers; number < numbers + 4 * runCount; number += 4) {
    const isKept = load<i32>(number) >= max(1, leastArea);
    store<i32>(areas + 4 * count, load<i32>(number));
    store<i32>(number, select(count, -1, isKept));
    count += i32(isKept);
  }
  return count;
}

/** Gives each region its integer in `numbers`, and drops the runs of those with −1. Gives the number of runs left. */
export function renumberRuns(runs: usize, runCount: i32, numbers: usize): i32 {
  let count = 0;
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const number = load<i32>(numbers + 4 * load<i32>(run, 12));
    v128.store(runs + 16 * count, i32x4.replace_lane(v128.load(run), 3, number));
    count += i32(number >= 0);
  }
  return count;
}

/** Four integers for each region: its top and left, and the column and the row that are just beyond it. */
export function regionBoxes(runs: usize, runCount: i32, boxes: usize): void {
  for (let run = runs, seen = 0; run < runs + 16 * runCount; run += 16) {
    const box = boxes + 16 * load<i32>(run, 12);
    if (load<i32>(run, 12) == seen) v128.store(boxes + 16 * seen++, v128.load(run));
    store<i32>(box, min(load<i32>(box, 4), load<i32>(run, 4)), 4);
    store<i32>(box, max(load<i32>(box, 8), load<i32>(run, 8)), 8);
    store<i32>(box, load<i32>(run) + 1, 12);
  }
}

/** Sets each region's pixels in `plane` to its integer in `levels`, unless that is −1. */
export function paintRuns(runs: usize, runCount: i32, levels: usize, plane: usize, width: i32): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const level = load<i32>(levels + 4 * load<i32>(run, 12));
    if (level < 0) continue;
    const row = plane + load<i32>(run) * width;
    const end = load<i32>(run, 8);
    for (let x = load<i32>(run, 4); x < end; x += 16) storeUpTo(row + x, i8x16.splat(<i8>level), end - x);
  }
}

/** One integer a region: the sum of `plane` over it is added to `sums`. */
export function sumOverRegions(runs: usize, runCount: i32, plane: usize, width: i32, sums: usize): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const row = plane + load<i32>(run) * width;
    const end = load<i32>(run, 8);
    let sum = i32x4.splat(0);
    for (let x = load<i32>(run, 4); x < end; x += 16) {
      sum = i32x4.add(sum, sumQuads(v128.and(v128.load(row + x), firstBytes(end - x))));
    }
    const total = sums + 4 * load<i32>(run, 12);
    store<i32>(total, load<i32>(total) + addLanes(sum));
  }
}
