// Resamples a plane of bytes through a homography.
import { storeUpTo } from '../lib/bytes';

/** The two bytes at each of four offsets, as 16-bit lanes. */
function gatherPairs(source: usize, offsets: v128): v128 {
  let pairs = v128.load16_splat(source + i32x4.extract_lane(offsets, 0));
  pairs = v128.load16_lane(source + i32x4.extract_lane(offsets, 1), pairs, 1);
  pairs = v128.load16_lane(source + i32x4.extract_lane(offsets, 2), pairs, 2);
  pairs = v128.load16_lane(source + i32x4.extract_lane(offsets, 3), pairs, 3);
  return i16x8.extend_low_i8x16_u(pairs);
}

/** Rounds by adding 2²³, after which the integer stands in the low bits. It is far quicker than a conversion. */
function inSteps(place: v128): v128 {
  const shifted = f32x4.add(f32x4.mul(place, f32x4.splat(256)), f32x4.splat(8388608));
  return v128.and(shifted, i32x4.splat(0x7fffff));
}

/**
 * out(x, y) = source(u / w, v / w), bilinear in steps of 1/256 pixel, where (u, v, w) = H · (x, y, 1) and `pose` holds
 * H as nine float32 by rows. A place more than half a pixel beyond the source gives `outside`, or with −1 the nearest
 * edge.
 */
export function warpPlane(
  source: usize,
  width: i32,
  height: i32,
  pose: usize,
  outside: i32,
  out: usize,
  outWidth: i32,
  outHeight: i32,
): void {
  const zero = f32x4.splat(0);
  const right = f32x4.splat(<f32>(width - 1));
  const bottom = f32x4.splat(<f32>(height - 1));
  const slack = f32x4.splat(outside < 0 ? Infinity : 0.5);
  const lastRow = i32x4.splat(height - 1);
  const stride = i32x4.splat(width);
  const fraction = i32x4.splat(255);
  for (let y = 0; y < outHeight; y++, out += outWidth) {
    const rowU = f32x4.splat(load<f32>(pose, 4) * <f32>y + load<f32>(pose, 8));
    const rowV = f32x4.splat(load<f32>(pose, 16) * <f32>y + load<f32>(pose, 20));
    const rowW = f32x4.splat(load<f32>(pose, 28) * <f32>y + load<f32>(pose, 32));
    let xs = f32x4(0, 1, 2, 3);
    for (let x = 0; x < outWidth; x += 4, xs = f32x4.add(xs, f32x4.splat(4))) {
      const w = f32x4.pmax(f32x4.splat(1e-6), f32x4.add(rowW, f32x4.mul(xs, v128.load32_splat(pose, 24))));
      const u = f32x4.div(f32x4.add(rowU, f32x4.mul(xs, v128.load32_splat(pose))), w);
      const v = f32x4.div(f32x4.add(rowV, f32x4.mul(xs, v128.load32_splat(pose, 12))), w);
      // In this order a place that is no number becomes 0.
      const heldU = f32x4.pmin(right, f32x4.pmax(zero, u));
      const heldV = f32x4.pmin(bottom, f32x4.pmax(zero, v));
      const across = inSteps(heldU);
      const down = inSteps(heldV);
      const row = i32x4.shr_u(down, 8);
      const top = i32x4.add(i32x4.mul(row, stride), i32x4.shr_u(across, 8));
      const below = i32x4.add(top, v128.and(stride, i32x4.lt_s(row, lastRow)));
      const toRight = v128.and(across, fraction);
      const weights = v128.or(i32x4.shl(toRight, 16), i32x4.sub(i32x4.splat(256), toRight));
      const upper = i32x4.dot_i16x8_s(gatherPairs(source, top), weights);
      const lower = i32x4.dot_i16x8_s(gatherPairs(source, below), weights);
      const blend = i32x4.add(i32x4.shl(upper, 8), i32x4.mul(i32x4.sub(lower, upper), v128.and(down, fraction)));
      const beyond = f32x4.pmax(f32x4.abs(f32x4.sub(u, heldU)), f32x4.abs(f32x4.sub(v, heldV)));
      const levels = v128.bitselect(
        i32x4.splat(outside),
        i32x4.shr_u(i32x4.add(blend, i32x4.splat(32768)), 16),
        f32x4.gt(beyond, slack),
      );
      const bytes = i8x16.shuffle(levels, levels, 0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
      if (x + 4 <= outWidth) v128.store32_lane(out + x, bytes, 0);
      else storeUpTo(out + x, bytes, outWidth - x);
    }
  }
}

/**
 * A running mean of `count` bytes: canvas += (source − canvas) · share / (weight + share), where `weights` and `shares`
 * have a byte for each. With `adds`, each share is then added to its weight, up to 255.
 */
export function blendIn(canvas: usize, weights: usize, source: usize, shares: usize, count: i32, adds: bool): void {
  for (let at = 0; at < count; at++) {
    const share: i32 = load<u8>(shares + at);
    if (share == 0) continue;
    const weight: i32 = load<u8>(weights + at);
    const total = weight + share;
    const sum = weight * <i32>load<u8>(canvas + at) + share * <i32>load<u8>(source + at);
    store<u8>(canvas + at, <u32>(sum + (total >> 1)) / <u32>total);
    if (adds) store<u8>(weights + at, min(255, total));
  }
}

/** Fills with noise from `seed` each cell of 4 × 4 pixels whose byte in `seen` is 0, in every plane. */
export function scrambleCells(planes: usize, columns: i32, rows: i32, channels: i32, seen: usize, seed: u32): void {
  let state = (seed * 2654435761) | 1;
  for (let cell = 0; cell < columns * rows; cell++) {
    if (load<u8>(seen + cell)) continue;
    const first = planes + 16 * (cell - (cell % columns)) + 4 * (cell % columns);
    for (let line = 0; line < 4 * channels; line++) {
      state ^= state << 13;
      state ^= state >> 17;
      state ^= state << 5;
      store<u32>(first + 4 * columns * (4 * rows * (line >> 2) + (line & 3)), state);
    }
  }
}
