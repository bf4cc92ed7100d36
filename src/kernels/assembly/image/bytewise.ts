// Kernels that take planes byte by byte. `out` may be an input.
import { absoluteDifference, addLanes, exceeds, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

/** out = |a − b|, for `count` bytes. */
export function differences(a: usize, b: usize, count: i32, out: usize): void {
  for (let at = 0; at < count; at += 16) {
    storeUpTo(out + at, absoluteDifference(v128.load(a + at), v128.load(b + at)), count - at);
  }
}

/** 255 where some plane of `a` and `b` differs by more than `limit`, and 0 elsewhere. */
export function markChanges(a: usize, b: usize, count: i32, channels: i32, limit: u8, out: usize): void {
  for (let at = 0; at < count; at += 16) {
    let largest = i8x16.splat(0);
    for (let plane = at; plane < channels * count; plane += count) {
      largest = i8x16.max_u(largest, absoluteDifference(v128.load(a + plane), v128.load(b + plane)));
    }
    storeUpTo(out + at, exceeds(largest, i8x16.splat(limit)), count - at);
  }
}

/** mask = mask and not other, for `count` bytes. */
export function clearWhere(mask: usize, other: usize, count: i32): void {
  for (let at = 0; at < count; at += 16) {
    storeUpTo(mask + at, v128.andnot(v128.load(mask + at), v128.load(other + at)), count - at);
  }
}

/** bytes = min(bytes, other), for `count` of them. */
export function keepLeast(bytes: usize, other: usize, count: i32): void {
  for (let at = 0; at < count; at += 16)
    storeUpTo(bytes + at, i8x16.min_u(v128.load(bytes + at), v128.load(other + at)), count - at);
}

/** bytes = max(bytes, other), for `count` of them. */
export function keepMost(bytes: usize, other: usize, count: i32): void {
  for (let at = 0; at < count; at += 16)
    storeUpTo(bytes + at, i8x16.max_u(v128.load(bytes + at), v128.load(other + at)), count - at);
}

/** sums = min(254, sums + 4 |a − b|), for `count` bytes: differences in quarter levels. */
export function addDifferences(a: usize, b: usize, count: i32, sums: usize): void {
  for (let at = 0; at < count; at += 16) {
    const size = absoluteDifference(v128.load(a + at), v128.load(b + at));
    const doubled = i8x16.add_sat_u(size, size);
    const sum = i8x16.add_sat_u(i8x16.add_sat_u(doubled, doubled), v128.load(sums + at));
    storeUpTo(sums + at, i8x16.min_u(sum, i8x16.splat(-2)), count - at);
  }
}

/** noise = the mean of noise and fresh, rounded towards fresh, or the other where one is 255, for unknown. */
export function blendNoise(noise: usize, fresh: usize, count: i32): void {
  for (let at = 0; at < count; at += 16) {
    const old = v128.load(noise + at);
    const next = v128.load(fresh + at);
    const mean = i8x16.avgr_u(old, next);
    const rounded = v128.bitselect(v128.not(i8x16.avgr_u(v128.not(old), v128.not(next))), mean, exceeds(old, next));
    const unknown = i8x16.splat(-1);
    const known = v128.bitselect(next, rounded, i8x16.eq(old, unknown));
    storeUpTo(noise + at, v128.bitselect(old, known, i8x16.eq(next, unknown)), count - at);
  }
}

/** Σ |a[i] − b[i]| over `count` bytes. */
export function sumDifferences(a: usize, b: usize, count: i32): i32 {
  let sums = i32x4.splat(0);
  let at = 0;
  for (; at + 16 <= count; at += 16) {
    sums = i32x4.add(sums, sumQuads(absoluteDifference(v128.load(a + at), v128.load(b + at))));
  }
  let total = addLanes(sums);
  for (; at < count; at++) total += abs(<i32>load<u8>(a + at) - <i32>load<u8>(b + at));
  return total;
}

/**
 * out[i] = 8 + clamp(plane[i + step] − plane[i], ±8) for `count` bytes. The clamp leaves little but the direction of
 * each edge, which light does not change.
 */
export function clampedEdges(plane: usize, count: i32, step: i32, out: usize): void {
  const limit = i8x16.splat(8);
  for (let at = 0; at < count; at += 16) {
    const here = v128.load(plane + at);
    const next = v128.load(plane + at + step);
    const rise = i8x16.min_u(i8x16.sub_sat_u(next, here), limit);
    const fall = i8x16.min_u(i8x16.sub_sat_u(here, next), limit);
    storeUpTo(out + at, i8x16.sub(i8x16.add(limit, rise), fall), count - at);
  }
}
