// Connected regions of a mask of 0 and 255, as horizontal runs. A run is four 32-bit integers: its row, its first
// column, the column after its last, and the index of the first run of its region.

/** The first column from `x` whose byte is not `value`, or `width`. */
function skipValue(row: usize, x: i32, width: i32, value: v128): i32 {
  for (; x < width; x += 16) {
    const others = i8x16.bitmask(i8x16.ne(v128.load(row + x), value));
    if (others) return min(x + ctz(others), width);
  }
  return width;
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

/**
 * Writes the runs of pixels equal to `value`, row by row, and gives their count. Runs that touch at a corner are
 * joined when `diagonal` is 1. `runs` has room for ⌈width / 2⌉ · height runs.
 */
export function labelRuns(mask: usize, width: i32, height: i32, value: u8, diagonal: i32, runs: usize): i32 {
  const inside = i8x16.splat(value);
  const outside = v128.not(inside);
  let count = 0;
  let above = 0;
  for (let y = 0; y < height; y++, mask += width) {
    const rowStart = count;
    for (let start = skipValue(mask, 0, width, outside); start < width; count++) {
      const end = skipValue(mask, start, width, inside);
      v128.store(runs + 16 * count, i32x4(y, start, end, count));
      while (above < rowStart && load<i32>(runs + 16 * above, 8) + diagonal <= start) above++;
      for (let other = above; other < rowStart && load<i32>(runs + 16 * other, 4) < end + diagonal; other++) {
        const theirs = rootOf(runs, other);
        const ours = rootOf(runs, count);
        store<i32>(runs + 16 * max(theirs, ours), min(theirs, ours), 12);
      }
      start = skipValue(mask, end, width, outside);
    }
    above = rowStart;
  }
  for (let run = 0; run < count; run++) store<i32>(runs + 16 * run, rootOf(runs, run), 12);
  return count;
}
