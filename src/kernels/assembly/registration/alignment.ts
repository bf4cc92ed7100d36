// Measures how far one plane of bytes is displaced from another.
import { absoluteDifference, addLanes, firstBytes, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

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
