// The element-wise steps of the robust fit. Every array holds one float32 for each of `cells` cells.
import { firstBytes, storeUpTo } from '../lib/bytes';
import { clip, sumLanes } from '../lib/vectors';

/**
 * With e = measured − gain − fitted and w = max(weight, floor): out = w · clamp(e, ±limit). `sums` gets three
 * float32: Σ out, Σ w |e| and Σ w.
 */
export function clippedResiduals(
  measured: usize,
  weights: usize,
  fitted: usize,
  cells: i32,
  gain: f32,
  floor: f32,
  limit: f32,
  out: usize,
  sums: usize,
): void {
  let signed = f32x4.splat(0);
  let absolute = signed;
  let weighed = signed;
  for (let cell = 0; cell < cells; cell += 4) {
    const at = 4 * cell;
    const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(cells - cell));
    const weight = v128.and(f32x4.pmax(v128.load(weights + at), f32x4.splat(floor)), inside);
    const expected = f32x4.add(v128.load(fitted + at), f32x4.splat(gain));
    const error = v128.and(f32x4.sub(v128.load(measured + at), expected), inside);
    const clipped = f32x4.mul(weight, clip(error, f32x4.splat(limit)));
    storeUpTo(out + at, clipped, 4 * cells - at);
    signed = f32x4.add(signed, clipped);
    absolute = f32x4.add(absolute, f32x4.mul(weight, f32x4.abs(error)));
    weighed = f32x4.add(weighed, weight);
  }
  store<f32>(sums, sumLanes(signed));
  store<f32>(sums, sumLanes(absolute), 4);
  store<f32>(sums, sumLanes(weighed), 8);
}

/** The mean of |values|. */
export function meanSize(values: usize, cells: i32): f32 {
  let sum = f32x4.splat(0);
  for (let at = 0; at < 4 * cells; at += 16)
    sum = f32x4.add(sum, v128.and(f32x4.abs(v128.load(values + at)), firstBytes(4 * cells - at)));
  return sumLanes(sum) / <f32>cells;
}

/** out = keep · out + weight · (values + offset). With `keep` 0, what `out` held is not used. */
export function mixValues(out: usize, keep: f32, values: usize, weight: f32, offset: f32, cells: i32): void {
  for (let at = 0; at < 4 * cells; at += 16) {
    const added = f32x4.mul(f32x4.add(v128.load(values + at), f32x4.splat(offset)), f32x4.splat(weight));
    const mixed = keep == 0 ? added : f32x4.add(added, f32x4.mul(v128.load(out + at), f32x4.splat(keep)));
    storeUpTo(out + at, mixed, 4 * cells - at);
  }
}

/**
 * Compares two frames' log gains in blocks of 4 × 4 cells. For each block in which at least half of the cells have a
 * weight in both frames, it writes the mean change over those cells. Gives the number of blocks written.
 */
export function blockChanges(
  before: usize,
  beforeWeights: usize,
  after: usize,
  afterWeights: usize,
  columns: i32,
  rows: i32,
  out: usize,
): i32 {
  let blocks = 0;
  for (let row = 0; row + 4 <= rows; row += 4) {
    for (let column = 0; column + 4 <= columns; column += 4) {
      let change = f32x4.splat(0);
      let shared = change;
      for (let line = row; line < row + 4; line++) {
        const at = 4 * (line * columns + column);
        const weight = f32x4.mul(v128.load(beforeWeights + at), v128.load(afterWeights + at));
        change = f32x4.add(change, f32x4.mul(weight, f32x4.sub(v128.load(after + at), v128.load(before + at))));
        shared = f32x4.add(shared, weight);
      }
      if (sumLanes(shared) >= 8) store<f32>(out + 4 * blocks++, sumLanes(change) / sumLanes(shared));
    }
  }
  return blocks;
}

/** How many of `count` float32 are farther than `limit` from their mean. */
export function countOutliers(values: usize, count: i32, limit: f64): i32 {
  let mean: f64 = 0;
  for (let at = 0; at < count; at++) mean += <f64>load<f32>(values + 4 * at) / count;
  let outliers = 0;
  for (let at = 0; at < count; at++) outliers += i32(abs(<f64>load<f32>(values + 4 * at) - mean) > limit);
  return outliers;
}
