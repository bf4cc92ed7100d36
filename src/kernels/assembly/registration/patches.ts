// Chooses the patches of a reference plane, and finds them in another. `lib/patches.ts` has their records.
import { shiftPlane } from '../image/resample';
import { warpPlane } from '../image/warp';
import { addLanes } from '../lib/bytes';
import { gradient } from '../lib/lanes';
import { AREA, Landmark, landmarkAt, matchAt, seenLength, SIDE, valueAt } from '../lib/patches';
import { selectQuantile } from '../lib/select';

/** A pose that turns or zooms less than this moves no pixel of a patch by a tenth beside its centre. */
const NEARLY_A_SHIFT = 0.012;

function dot(sum: v128, a: v128, b: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

/** Writes five integers: Σ a, Σ a², Σ a · p, Σ a · u and Σ a · v, for a patch a and the landmark p. */
function correlate(patch: usize, patchWidth: i32, landmark: usize, width: i32, sums: usize): void {
  const zero = i32x4.splat(0);
  let a1 = zero, aa = zero, ap = zero, au = zero, av = zero; // prettier-ignore
  for (let y = 0; y < SIDE; y++, patch += patchWidth, landmark += width) {
    const left = v128.load8x8_u(patch);
    const right = v128.load8x8_u(patch, 8);
    a1 = dot(a1, i16x8.add(left, right), i16x8.splat(1));
    aa = dot(dot(aa, left, left), right, right);
    ap = dot(dot(ap, left, v128.load8x8_u(landmark)), right, v128.load8x8_u(landmark, 8));
    au = dot(dot(au, left, gradient(landmark, 1)), right, gradient(landmark + 8, 1));
    av = dot(dot(av, left, gradient(landmark, width)), right, gradient(landmark + 8, width));
  }
  v128.store(sums, i32x4(addLanes(a1), addLanes(aa), addLanes(ap), addLanes(au)));
  store<i32>(sums, addLanes(av), 16);
}

/** Writes five integers: Σ u, Σ v, Σ u², Σ v² and Σ u · v. */
function gradientMoments(patch: usize, width: i32, sums: usize): void {
  const zero = i32x4.splat(0);
  let u1 = zero, v1 = zero, uu = zero, vv = zero, uv = zero; // prettier-ignore
  for (let half = 0; half < 2 * SIDE; half++) {
    const at = patch + (half >> 1) * width + 8 * (half & 1);
    const u = gradient(at, 1);
    const v = gradient(at, width);
    u1 = dot(u1, u, i16x8.splat(1));
    v1 = dot(v1, v, i16x8.splat(1));
    uu = dot(uu, u, u);
    vv = dot(vv, v, v);
    uv = dot(uv, u, v);
  }
  v128.store(sums, i32x4(addLanes(u1), addLanes(v1), addLanes(uu), addLanes(vv)));
  store<i32>(sums, addLanes(uv), 16);
}

function sumAt(sums: usize, index: i32): f64 {
  return <f64>load<i32>(sums + 4 * index);
}

/** Fills in a landmark whose corner is set, but for its strength. */
function describe(mark: Landmark, plane: usize, width: i32, sums: usize): void {
  const patch = plane + mark.top * width + mark.left;
  gradientMoments(patch, width, sums);
  mark.u = sumAt(sums, 0);
  mark.v = sumAt(sums, 1);
  const uu = sumAt(sums, 2) - (mark.u * mark.u) / AREA;
  const vv = sumAt(sums, 3) - (mark.v * mark.v) / AREA;
  mark.detail = uu + vv + 1;
  mark.xx = uu / mark.detail;
  mark.yy = vv / mark.detail;
  mark.xy = (sumAt(sums, 4) - (mark.u * mark.v) / AREA) / mark.detail;
  correlate(patch, width, patch, width, sums);
  mark.mean = sumAt(sums, 0) / AREA;
  mark.spread = sqrt(max(1, sumAt(sums, 1) - mark.mean * mark.mean * AREA));
  mark.pu = sumAt(sums, 3) - mark.mean * mark.u;
  mark.pv = sumAt(sums, 4) - mark.mean * mark.v;
}

/**
 * Writes a landmark for each of `across` × `down` tiles: the best of `tries` × `tries` places, if its mean squared
 * gradient reaches `leastDetail`. Gives their number. The plane's sides are at least 18, and `scratch` holds 32 bytes
 * and 8 for each tile.
 */
export function chooseLandmarks(
  plane: usize,
  width: i32,
  height: i32,
  across: i32,
  down: i32,
  tries: i32,
  leastDetail: f64,
  landmarks: usize,
  scratch: usize,
): i32 {
  const details = scratch + 32;
  let count = 0;
  for (let tile = 0; tile < across * down; tile++) {
    const mark = landmarkAt(landmarks, count);
    let mostWorth: f64 = -1;
    for (let attempt = 0; attempt < tries * tries; attempt++) {
      const column = <f64>(tile % across) + (<f64>(attempt % tries) + 0.5) / tries;
      const row = <f64>(tile / across) + (<f64>(attempt / tries) + 0.5) / tries;
      const left = 1 + <i32>((column / across) * (width - SIDE - 2) + 0.5);
      const top = 1 + <i32>((row / down) * (height - SIDE - 2) + 0.5);
      gradientMoments(plane + top * width + left, width, scratch);
      // A corner fixes both directions, and an edge only one.
      const detail = sumAt(scratch, 2) + sumAt(scratch, 3);
      const stretch = sumAt(scratch, 2) - sumAt(scratch, 3);
      const worth = 1.2 * detail - sqrt(stretch * stretch + 4 * sumAt(scratch, 4) * sumAt(scratch, 4));
      if (worth <= mostWorth) continue;
      mostWorth = worth;
      mark.left = left;
      mark.top = top;
      store<f64>(details + 8 * count, detail);
    }
    if (valueAt(details, count) < leastDetail * AREA) continue;
    describe(mark, plane, width, scratch);
    count++;
  }
  const typical = count > 0 ? selectQuantile(details, count, 0.5) : 0;
  for (let index = 0; index < count; index++) {
    const mark = landmarkAt(landmarks, index);
    mark.strength = mark.detail / (mark.detail + typical);
  }
  return count;
}

/** Resamples the patch at (left, top) through the pose, to `patch`. `matrix` is room for nine float32. */
function warpPatch(
  other: usize,
  width: i32,
  height: i32,
  pose: usize,
  mark: Landmark,
  matrix: usize,
  patch: usize,
): void {
  for (let row = 0; row < 9; row += 3) {
    const across = valueAt(pose, row);
    const down = valueAt(pose, row + 1);
    store<f32>(matrix + 4 * row, <f32>across);
    store<f32>(matrix + 4 * row, <f32>down, 4);
    store<f32>(matrix + 4 * row, <f32>(valueAt(pose, row + 2) + mark.left * across + mark.top * down), 8);
  }
  warpPlane(other, width, height, matrix, -1, patch, SIDE, SIDE);
}

/**
 * Writes a match for each landmark of `plane`, against the place in `other` to which `pose` takes it. The pose is nine
 * float64 by rows. `scratch` holds 384 bytes.
 */
export function matchLandmarks(
  landmarks: usize,
  count: i32,
  plane: usize,
  planeWidth: i32,
  other: usize,
  width: i32,
  height: i32,
  pose: usize,
  matches: usize,
  scratch: usize,
): void {
  for (let index = 0; index < count; index++) {
    const mark = landmarkAt(landmarks, index);
    const match = matchAt(matches, index);
    const x = (match.x = mark.left + 7.5);
    const y = (match.y = mark.top + 7.5);
    const nearness = 1 / max(1e-6, valueAt(pose, 6) * x + valueAt(pose, 7) * y + valueAt(pose, 8));
    const across = (valueAt(pose, 0) * x + valueAt(pose, 1) * y + valueAt(pose, 2)) * nearness;
    const down = (valueAt(pose, 3) * x + valueAt(pose, 4) * y + valueAt(pose, 5)) * nearness;
    match.correlation = -2;
    if (!(across > 6 && down > 6 && across < width - 7 && down < height - 7)) continue;

    let bend: f64 = 0;
    for (let entry = 0; entry < 4; entry++) {
      const slope = valueAt(pose, entry + (entry >> 1)) - (entry < 2 ? across : down) * valueAt(pose, 6 + (entry & 1));
      bend += abs(slope * nearness - <f64>(entry == 0 || entry == 3));
    }
    let patch = scratch + 128;
    let patchWidth = SIDE;
    match.dx = match.dy = 0;
    if (bend > NEARLY_A_SHIFT) warpPatch(other, width, height, pose, mark, scratch, patch);
    else {
      // A shift goes by sixteenths of a pixel, and what that misses is added to what is found.
      const left = <i32>nearest(16 * (across - 7.5));
      const top = <i32>nearest(16 * (down - 7.5));
      match.dx = <f64>left / 16 + 7.5 - across;
      match.dy = <f64>top / 16 + 7.5 - down;
      const isInside = min(left, top) >= 0 && left <= 16 * (width - SIDE) && top <= 16 * (height - SIDE);
      if (isInside && ((left | top) & 15) == 0) {
        patch = other + (top >> 4) * width + (left >> 4);
        patchWidth = width;
      } else shiftPlane(other, width, height, left, top, patch, SIDE, SIDE);
    }

    correlate(patch, patchWidth, plane + mark.top * planeWidth + mark.left, planeWidth, scratch);
    const mean = sumAt(scratch, 0) / AREA;
    const spread = sqrt(max(1, sumAt(scratch, 1) - mean * mean * AREA));
    const bx = (mark.spread / spread) * (sumAt(scratch, 3) - mean * mark.u) - mark.pu;
    const by = (mark.spread / spread) * (sumAt(scratch, 4) - mean * mark.v) - mark.pv;
    // The gradients span two pixels. A little damping keeps the step finite along an edge.
    const scale = -2 / (mark.detail * ((mark.xx + 0.01) * (mark.yy + 0.01) - mark.xy * mark.xy));
    match.correlation = (sumAt(scratch, 2) - mean * mark.mean * AREA) / (spread * mark.spread);
    match.dx += scale * ((mark.yy + 0.01) * bx - mark.xy * by);
    match.dy += scale * ((mark.xx + 0.01) * by - mark.xy * bx);
    match.xx = mark.xx;
    match.xy = mark.xy;
    match.yy = mark.yy;
    match.strength = mark.strength;
    match.misplacement = seenLength(match, match.dx, match.dy);
  }
}

/**
 * Three groups of four integers, the last of which is spare: for all matches, for those with `xx` above `sees`, and for
 * those with `yy` above it. Each counts those in view, those with a correlation above `matched`, and those of these
 * that are misplaced by less than `tolerance`.
 */
export function tallyMatches(matches: usize, count: i32, sees: f64, matched: f64, tolerance: f64, out: usize): void {
  let all = i32x4.splat(0);
  let across = all;
  let down = all;
  for (let index = 0; index < count; index++) {
    const match = matchAt(matches, index);
    if (match.correlation == -2) continue;
    const isMatched = i32(match.correlation > matched);
    const counts = i32x4(1, isMatched, isMatched & i32(match.misplacement < tolerance), 0);
    all = i32x4.add(all, counts);
    across = i32x4.add(across, v128.and(counts, i32x4.splat(-i32(match.xx > sees))));
    down = i32x4.add(down, v128.and(counts, i32x4.splat(-i32(match.yy > sees))));
  }
  v128.store(out, all);
  v128.store(out, across, 16);
  v128.store(out, down, 32);
}
