// Kernels that take planes byte by byte. `out` may be an input.
import { absoluteDifference, addLanes, exceeds, firstBytes, scaleBytes, storeUpTo } from '../lib/bytes';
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

/** out = factor / 256 · noise, with 255, which stands for unknown, as 0. With `add`, it is added to out. */
export function scaleNoise(noise: usize, count: i32, factor: i16, add: bool, out: usize): void {
  for (let at = 0; at < count; at += 16) {
    const value = v128.load(noise + at);
    const scaled = scaleBytes(v128.andnot(value, i8x16.eq(value, i8x16.splat(-1))), i16x8.splat(factor));
    storeUpTo(out + at, add ? i8x16.add_sat_u(scaled, v128.load(out + at)) : scaled, count - at);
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

/** Whether any |a[i] − b[i]| of `count` bytes exceeds `limit`. */
export function differsBy(a: usize, b: usize, count: i32, limit: u8): bool {
  for (let at = 0; at < count; at += 16) {
    const over = i8x16.sub_sat_u(absoluteDifference(v128.load(a + at), v128.load(b + at)), i8x16.splat(limit));
    if (v128.any_true(v128.and(over, firstBytes(count - at)))) return true;
  }
  return false;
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
