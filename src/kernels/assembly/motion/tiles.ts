// The moving part of a background, in square tiles of 32 × 32 pixels. A residual is a signed byte in steps of two
// levels, and −128 where the pixel is left out.
import { exceeds, storeUpTo } from '../lib/bytes';
import { clip, roundLanes } from '../lib/vectors';

const SIDE = 32;

/** residuals = (frame − background) / 2, and outside = 255 where plate + frame − background is not within low..high. */
export function motionResiduals(
  frame: usize,
  background: usize,
  plate: usize,
  low: usize,
  high: usize,
  count: i32,
  residuals: usize,
  outside: usize,
): void {
  for (let at = 0; at < count; at += 16) {
    const seen = v128.load(frame + at);
    const expected = v128.load(background + at);
    const level = i8x16.sub_sat_u(
      i8x16.add_sat_u(v128.load(plate + at), i8x16.sub_sat_u(seen, expected)),
      i8x16.sub_sat_u(expected, seen),
    );
    const half = i8x16.max_u(i8x16.avgr_u(seen, v128.not(expected)), i8x16.splat(1));
    storeUpTo(residuals + at, v128.xor(half, i8x16.splat(-128)), count - at);
    storeUpTo(
      outside + at,
      v128.or(exceeds(v128.load(low + at), level), exceeds(level, v128.load(high + at))),
      count - at,
    );
  }
}

/** Copies a tile of residuals to `out`, with −128 where `hidden` is set and 0 beyond the plane. */
export function gatherTile(
  residuals: usize,
  hidden: usize,
  width: i32,
  height: i32,
  left: i32,
  top: i32,
  out: usize,
): void {
  memory.fill(out, 0, SIDE * SIDE);
  for (let y = top; y < min(height, top + SIDE); y++, out += SIDE) {
    for (let x = 0; x < min(SIDE, width - left); x += 16) {
      const at = y * width + left + x;
      const value = v128.bitselect(i8x16.splat(-128), v128.load(residuals + at), v128.load(hidden + at));
      storeUpTo(out + x, value, width - left - x);
    }
  }
}

/**
 * One frame's step of the robust fit, for `count` pixels. With r = residual − fit in levels: fit += r, clipped to the
 * pixel's limit, unless the pixel is left out or |r| exceeds `cutOff` limits. sizes += min(|r|, limit), and counts += 1,
 * for pixels that are not left out. All but the residuals are float32.
 */
export function cleanTowards(
  fit: usize,
  residuals: usize,
  limits: usize,
  cutOff: f32,
  count: i32,
  sizes: usize,
  counts: usize,
): void {
  for (let pixel = 0, at = 0; pixel < count; pixel += 4, at += 16) {
    const bytes = i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(v128.load32_zero(residuals + pixel)));
    const present = i32x4.gt_s(bytes, i32x4.splat(-128));
    const known = v128.load(fit + at);
    const limit = v128.load(limits + at);
    // Halving rounded down by half a level on average.
    const error = f32x4.sub(f32x4.add(f32x4.convert_i32x4_s(i32x4.add(bytes, bytes)), f32x4.splat(0.5)), known);
    const step = v128.and(clip(error, limit), present);
    const isNear = f32x4.lt(f32x4.abs(error), f32x4.mul(limit, f32x4.splat(cutOff)));
    v128.store(fit + at, f32x4.add(known, v128.and(step, isNear)));
    v128.store(sizes + at, f32x4.add(v128.load(sizes + at), f32x4.abs(step)));
    v128.store(counts + at, f32x4.add(v128.load(counts + at), v128.and(f32x4.splat(1), present)));
  }
}

/** sizes = sizes / max(counts, 1), and limits = floor + factor · sizes. */
export function meanSizes(sizes: usize, counts: usize, count: i32, floor: f32, factor: f32, limits: usize): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const mean = f32x4.div(v128.load(sizes + at), f32x4.pmax(v128.load(counts + at), f32x4.splat(1)));
    v128.store(sizes + at, mean);
    v128.store(limits + at, f32x4.add(f32x4.splat(floor), f32x4.mul(mean, f32x4.splat(factor))));
  }
}

/** Scales `count` float32 so that the largest is ±127, and rounds them. Gives the size of one step. */
export function roundToSteps(values: usize, count: i32): f32 {
  let most = f32x4.splat(1e-6);
  for (let at = values; at < values + 4 * count; at += 16) most = f32x4.pmax(most, f32x4.abs(v128.load(at)));
  most = f32x4.pmax(most, f32x4.shuffle(most, most, 2, 3, 0, 1));
  const step = max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1)) / 127;
  for (let at = values; at < values + 4 * count; at += 16) {
    v128.store(at, f32x4.nearest(f32x4.mul(v128.load(at), f32x4.splat(1 / step))));
  }
  return step;
}

function weighted(row: usize, weight: v128): v128 {
  const low = roundLanes(f32x4.mul(v128.load(row), weight));
  return i16x8.narrow_i32x4_s(low, roundLanes(f32x4.mul(v128.load(row, 16), weight)));
}

function lerp(first: usize, second: usize, share: f32): f32 {
  return load<f32>(first) + share * (load<f32>(second) - load<f32>(first));
}

/**
 * Adds a tile of float32 levels, enlarged 2 to the `doublings` times, to the square at (left, top) of `channels`
 * planes, each times its float32 in `weights`. It is bilinear within the tile. `scratch` holds (144 << doublings) + 192.
 */
export function addTile(
  tile: usize,
  doublings: i32,
  weights: usize,
  planes: usize,
  width: i32,
  height: i32,
  channels: i32,
  left: i32,
  top: i32,
  scratch: usize,
): void {
  const columns = min(SIDE << doublings, width - left);
  const step: f32 = 1 / <f32>(1 << doublings);
  for (let y = 0; y < min(SIDE << doublings, height - top); y++) {
    let row = tile + 4 * SIDE * y;
    if (doublings > 0) {
      const down = min<f32>(<f32>(SIDE - 1), max<f32>(0, (<f32>y + 0.5) * step - 0.5));
      const above = tile + 4 * SIDE * min(SIDE - 2, <i32>down);
      const share = down - <f32>min(SIDE - 2, <i32>down);
      for (let x = 0; x < SIDE; x++) store<f32>(scratch + 4 * x, lerp(above + 4 * x, above + 4 * (SIDE + x), share), 4);
      store<f32>(scratch, load<f32>(scratch, 4));
      store<f32>(scratch + 4 * SIDE, load<f32>(scratch + 4 * SIDE), 4);
      row = scratch + 4 * SIDE + 16;
      for (let x = 0; x < columns; x++) {
        const place = x + (1 << (doublings - 1));
        const before = scratch + 4 * (place >> doublings);
        store<f32>(row + 4 * x, lerp(before, before + 4, (<f32>(place & ((1 << doublings) - 1)) + 0.5) * step));
      }
    }
    for (let channel = 0; channel < channels; channel++) {
      const weight = v128.load32_splat(weights + 4 * channel);
      const pixels = planes + (channel * height + top + y) * width + left;
      for (let x = 0; x < columns; x += 16) {
        const low = i16x8.add_sat_s(v128.load8x8_u(pixels + x), weighted(row + 4 * x, weight));
        const high = i16x8.add_sat_s(v128.load8x8_u(pixels + x + 8), weighted(row + 4 * x + 32, weight));
        storeUpTo(pixels + x, i8x16.narrow_i16x8_u(low, high), columns - x);
      }
    }
  }
}
