// What the whole-clip methods share. Those that work in vectors run up to one vector past `count`.
// A residual is an i16 in 1/128 of a gray level.
import { addLanes } from '../lib/bytes';
import { loadLevels } from '../lib/vectors';

/** target[i] = source[i · step] */
export function gatherBytes(target: usize, source: usize, step: usize, count: usize): void {
  for (const end = target + count; target < end; target++, source += step) store<u8>(target, load<u8>(source));
}

/** Bytes as f32. */
export function widenBytes(target: usize, source: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 4) v128.store(target + (at << 2), loadLevels(source + at));
}

/** Eight values to the nearest i16, ties to even. Adding 1.5 · 2²³ leaves the integer in the low bits. */
function roundEight(low: v128, high: v128): v128 {
  const shift = f32x4.splat(12582912);
  return i16x8.narrow_i32x4_s(i32x4.sub(f32x4.add(low, shift), shift), i32x4.sub(f32x4.add(high, shift), shift));
}

/** f32 values to the nearest byte. */
export function roundLevels(target: usize, levels: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 8, levels += 32) {
    const words = roundEight(v128.load(levels), v128.load(levels, 16));
    v128.store64_lane(target + at, i8x16.narrow_i16x8_u(words, words), 0);
  }
}

/** The residuals of bytes against f32 levels. */
export function levelResiduals(target: usize, bytes: usize, levels: usize, count: usize): void {
  const unit = f32x4.splat(128);
  for (let at: usize = 0; at < count; at += 8, levels += 32) {
    const low = f32x4.mul(unit, f32x4.sub(loadLevels(bytes + at), v128.load(levels)));
    const high = f32x4.mul(unit, f32x4.sub(loadLevels(bytes + at + 4), v128.load(levels, 16)));
    v128.store(target + (at << 1), roundEight(low, high));
  }
}

/** How many i16 values lie in low..high. */
function countWithin(values: usize, count: usize, low: i32, high: i32): usize {
  low = max(low, -32768);
  high = min(high, 32767);
  // With `low` moved to the bottom of the range, one comparison tests both ends.
  const shift = i16x8.splat(<i16>(low + 32768));
  const top = i16x8.splat(<i16>(high - low - 32768));
  const end = values + (count << 1);
  let outside: usize = 0;
  while (values + 64 <= end) {
    let tally = i16x8.splat(0);
    for (const stop = values + min<usize>((end - values) & ~63, 1 << 18); values < stop; values += 64) {
      const first = i16x8.gt_s(i16x8.sub(v128.load(values), shift), top);
      const second = i16x8.gt_s(i16x8.sub(v128.load(values, 16), shift), top);
      const third = i16x8.gt_s(i16x8.sub(v128.load(values, 32), shift), top);
      const fourth = i16x8.gt_s(i16x8.sub(v128.load(values, 48), shift), top);
      tally = i16x8.sub(tally, i16x8.add(i16x8.add(first, second), i16x8.add(third, fourth)));
    }
    outside += addLanes(i32x4.extadd_pairwise_i16x8_u(tally));
  }
  for (; values < end; values += 2) if (<i32>load<i16>(values) < low || <i32>load<i16>(values) > high) outside++;
  return count - outside;
}

/** The median absolute deviation of residuals from their median. Of two middle values, each takes the lower. */
export function residualDeviation(residuals: usize, count: usize): i32 {
  const half = (count + 1) >> 1;
  // Half of the values lie within ±reach, which brackets both searches.
  let reach = 256;
  while (countWithin(residuals, count, -reach, reach) <= count >> 1) reach *= 4;
  let median = max(-reach, -32768);
  for (let high = min(reach, 32767); median < high;) {
    const middle = (median + high) >> 1;
    if (countWithin(residuals, count, -32768, middle) >= half) high = middle;
    else median = middle + 1;
  }
  let deviation = 0;
  for (let high = reach + abs(median); deviation < high;) {
    const middle = (deviation + high) >> 1;
    if (countWithin(residuals, count, median - middle, median + middle) >= half) high = middle;
    else deviation = middle + 1;
  }
  return deviation;
}

/** mask = 255 where |residual| > limit and `allowed` (bytes of 0 or 255) is set. Gives how many are set. */
export function thresholdResiduals(mask: usize, residuals: usize, allowed: usize, limit: i32, count: usize): i32 {
  const limits = i16x8.splat(<i16>min(limit, 32768));
  let set = 0;
  for (let at: usize = 0; at < count; at += 16, residuals += 32) {
    const low = i16x8.gt_u(i16x8.abs(v128.load(residuals)), limits);
    const high = i16x8.gt_u(i16x8.abs(v128.load(residuals, 16)), limits);
    const bytes = v128.and(i8x16.narrow_i16x8_s(low, high), v128.load(allowed + at));
    v128.store(mask + at, bytes);
    set += popcnt(i8x16.bitmask(bytes) & ((1 << (<i32>min<usize>(16, count - at))) - 1));
  }
  return set;
}

/** 255 in each lane where at least `needed` of the `rows` vectors, `step` bytes apart, are at least `level`. */
function enoughReach(column: usize, step: usize, rows: i32, level: v128, needed: i32): v128 {
  const start = i32x4.splat(-needed);
  let first = start, second = start, third = start, fourth = start; // prettier-ignore
  for (; rows > 0; rows -= 255) {
    let tally = i8x16.splat(0);
    for (const stop = column + <usize>min(rows, 255) * step; column < stop; column += step) {
      tally = i8x16.sub(tally, i8x16.le_u(level, v128.load(column)));
    }
    const low = i16x8.extend_low_i8x16_u(tally);
    const high = i16x8.extend_high_i8x16_u(tally);
    first = i32x4.add(first, i32x4.extend_low_i16x8_u(low));
    second = i32x4.add(second, i32x4.extend_high_i16x8_u(low));
    third = i32x4.add(third, i32x4.extend_low_i16x8_u(high));
    fourth = i32x4.add(fourth, i32x4.extend_high_i16x8_u(high));
  }
  const surplus = i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(first, second), i16x8.narrow_i32x4_s(third, fourth));
  return i8x16.ge_s(surplus, i8x16.splat(0));
}

/** The `needed`th largest byte in each lane, found bit by bit. */
function nthLargest(column: usize, step: usize, rows: i32, needed: i32): v128 {
  let found = i8x16.splat(0);
  for (let bit = 128; bit > 0; bit >>= 1) {
    const level = v128.or(found, i8x16.splat(<i8>bit));
    found = v128.bitselect(level, found, enoughReach(column, step, rows, level, needed));
  }
  return found;
}

function storeHalves(target: usize, sums: v128): void {
  const half = f32x4.splat(0.5);
  v128.store(target, f32x4.mul(half, f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(sums))));
  v128.store(target, f32x4.mul(half, f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(sums))), 16);
}

/** The median of each column of a matrix of bytes, as f32. For an even number of rows, the mean of the middle two. */
export function columnMedians(target: usize, matrix: usize, step: usize, rows: i32, columns: usize): void {
  for (let at: usize = 0; at < columns; at += 16, target += 64) {
    const lower = nthLargest(matrix + at, step, rows, (rows >> 1) + 1);
    const above = i8x16.add_sat_u(lower, i8x16.splat(1));
    const differs = rows % 2 == 0 && v128.any_true(enoughReach(matrix + at, step, rows, above, rows >> 1));
    const upper = differs ? nthLargest(matrix + at, step, rows, rows >> 1) : lower;
    storeHalves(target, i16x8.add(i16x8.extend_low_i8x16_u(lower), i16x8.extend_low_i8x16_u(upper)));
    storeHalves(target + 32, i16x8.add(i16x8.extend_high_i8x16_u(lower), i16x8.extend_high_i8x16_u(upper)));
  }
}
