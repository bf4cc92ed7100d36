// Measures how far one plane of bytes is displaced from another.
import { absoluteDifference, addLanes, firstBytes, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

function dot(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

/**
 * Sums over a 16 × 16 `patch` a, stored alone, and the block p at `reference` in rows of `width`, with gradients
 * u = p(x + 1) − p(x − 1) and v = p(y + 1) − p(y − 1). Writes 14 integers, the sums of
 * a, p, u, v, aa, pp, uu, vv, ap, au, av, pu, pv and uv.
 */
export function patchMoments(patch: usize, reference: usize, width: i32, out: usize): void {
  const one = i16x8.splat(1);
  const zero = i32x4.splat(0);
  let a1 = zero,
    p1 = zero,
    u1 = zero,
    v1 = zero,
    aa = zero,
    pp = zero,
    uu = zero;
  let vv = zero,
    ap = zero,
    au = zero,
    av = zero,
    pu = zero,
    pv = zero,
    uv = zero;
  for (let half = 0; half < 32; half++) {
    const at = reference + (half >> 1) * width + 8 * (half & 1);
    const a = v128.load8x8_u(patch + 8 * half);
    const p = v128.load8x8_u(at);
    const u = i16x8.sub(v128.load8x8_u(at + 1), v128.load8x8_u(at - 1));
    const v = i16x8.sub(v128.load8x8_u(at + width), v128.load8x8_u(at - width));
    a1 = dot(a1, a, one);
    p1 = dot(p1, p, one);
    u1 = dot(u1, u, one);
    v1 = dot(v1, v, one);
    aa = dot(aa, a, a);
    pp = dot(pp, p, p);
    uu = dot(uu, u, u);
    vv = dot(vv, v, v);
    ap = dot(ap, a, p);
    au = dot(au, a, u);
    av = dot(av, a, v);
    pu = dot(pu, p, u);
    pv = dot(pv, p, v);
    uv = dot(uv, u, v);
  }
  v128.store(out, i32x4(addLanes(a1), addLanes(p1), addLanes(u1), addLanes(v1)));
  v128.store(out, i32x4(addLanes(aa), addLanes(pp), addLanes(uu), addLanes(vv)), 16);
  v128.store(out, i32x4(addLanes(ap), addLanes(au), addLanes(av), addLanes(pu)), 32);
  v128.store64_lane(out, i32x4(addLanes(pv), addLanes(uv), 0, 0), 0, 48);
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
