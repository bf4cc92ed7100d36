// Pools a frame's difference from its background over a few pixels, which lifts what is faint out of the noise.
import { absoluteDifference, firstBytes, scaleBytes, storeUpTo } from '../lib/bytes';

function differenceAt(frame: usize, background: usize, at: i32): v128 {
  return i16x8.sub(v128.load8x8_u(frame + at), v128.load8x8_u(background + at));
}

function acrossAt(sums: usize): v128 {
  const middle = v128.load(sums, 2);
  const sum = i16x8.add(i16x8.add(v128.load(sums), v128.load(sums, 4)), i16x8.add(middle, middle));
  return i16x8.shr_u(i16x8.add(i16x8.abs(sum), i16x8.splat(4)), 3);
}

/**
 * out = |frame − background, blurred by 1 2 1 each way|, in half levels and at most 255, with the edges repeated.
 * Only a box is written, whose right and bottom are just beyond it. `scratch` holds 2 · width + 128 bytes.
 */
export function poolDifferences(
  frame: usize,
  background: usize,
  width: i32,
  height: i32,
  left: i32,
  top: i32,
  right: i32,
  bottom: i32,
  out: usize,
  scratch: usize,
): void {
  for (let y = top, row = top * width; y < bottom; y++, row += width) {
    const up = y > 0 ? -width : 0;
    const down = y < height - 1 ? width : 0;
    for (let x = max(0, left - 1), at = row + x; x < min(width, right + 1); x += 8, at += 8) {
      const middle = differenceAt(frame, background, at);
      const outer = i16x8.add(differenceAt(frame, background, at + up), differenceAt(frame, background, at + down));
      v128.store(scratch + 2 * x, i16x8.add(outer, i16x8.add(middle, middle)), 2);
    }
    store<i16>(scratch, load<i16>(scratch, 2));
    store<i16>(scratch + 2 * width, load<i16>(scratch + 2 * width), 2);
    for (let x = left; x < right; x += 16) {
      storeUpTo(
        out + row + x,
        i8x16.narrow_i16x8_u(acrossAt(scratch + 2 * x), acrossAt(scratch + 2 * x + 16)),
        right - x,
      );
    }
  }
}

/** One byte for each square of 16 × 16 pixels, by rows: its largest. */
export function squareMaxima(plane: usize, width: i32, height: i32, out: usize): void {
  for (let top = 0; top < height; top += 16) {
    const end = plane + min(top + 16, height) * width;
    for (let x = 0; x < width; x += 16, out++) {
      let most = i8x16.splat(0);
      for (let at = plane + top * width + x; at < end; at += width) most = i8x16.max_u(most, v128.load(at));
      most = v128.and(most, firstBytes(width - x));
      most = i8x16.max_u(most, i32x4.shuffle(most, most, 2, 3, 0, 1));
      most = i8x16.max_u(most, i64x2.shr_u(most, 32));
      most = i8x16.max_u(most, i64x2.shr_u(most, 16));
      store<u8>(out, i8x16.extract_lane_u(i8x16.max_u(most, i64x2.shr_u(most, 8)), 0));
    }
  }
}

/** Each byte of `out` is the largest of a block of `source` whose side is 2 to the `halvings`. */
export function blockMaxima(source: usize, width: i32, height: i32, halvings: i32, out: usize): void {
  const columns = ((width - 1) >> halvings) + 1;
  memory.fill(out, 0, columns * (((height - 1) >> halvings) + 1));
  for (let y = 0; y < height; y++, source += width) {
    const row = out + (y >> halvings) * columns;
    for (let x = 0; x < width; x++)
      store<u8>(row + (x >> halvings), max(load<u8>(row + (x >> halvings)), load<u8>(source + x)));
  }
}

/** Each byte of `out` is the largest of `source` within `radius` of it each way. `scratch` holds width + 64 bytes. */
export function spreadMaxima(source: usize, width: i32, height: i32, radius: i32, out: usize, scratch: usize): void {
  const line = scratch + 16;
  v128.store(scratch, i8x16.splat(0));
  for (let y = 0; y < height; y++, out += width) {
    for (let x = 0; x < width; x += 16) {
      let most = i8x16.splat(0);
      for (let row = max(0, y - radius); row < min(height, y + radius + 1); row++)
        most = i8x16.max_u(most, v128.load(source + row * width + x));
      v128.store(line + x, most);
    }
    v128.store(line + width, i8x16.splat(0));
    for (let x = 0; x < width; x += 16) {
      let most = i8x16.splat(0);
      for (let step = -radius; step <= radius; step++) most = i8x16.max_u(most, v128.load(line + x + step));
      storeUpTo(out + x, most, width - x);
    }
  }
}

/**
 * Turns `count` peaks, in half levels, into the shares of the floors that hold beside them, as 256ths less one. Up to
 * `floor` the share is 1. Above, it is the larger of peak / full and min(mostSmear, smear · peak − covered), within
 * `least` and 1. Gives the highest peak.
 */
export function scaleFloors(
  peaks: usize,
  count: i32,
  floor: i32,
  full: f64,
  smear: f64,
  covered: f64,
  mostSmear: f64,
  least: f64,
): i32 {
  let highest = 0;
  for (let at = peaks; at < peaks + count; at++) {
    const peak: i32 = load<u8>(at);
    highest = max(highest, peak);
    const share = peak > floor ? max(<f64>peak / full, min(mostSmear, smear * peak - covered)) : 1;
    store<u8>(at, <i32>(256 * max(least, min(1, share)) - 1));
  }
  return highest;
}

/** out = margins + share / 256 · (the largest step from the background's pixel to its four neighbours). */
export function addEdgeMargins(
  margins: usize,
  background: usize,
  width: i32,
  height: i32,
  share: i16,
  out: usize,
): void {
  const count = width * height;
  for (let at = 0; at < count; at += 16) {
    const here = v128.load(background + at);
    const up = v128.load(background + at - i32(at >= width) * width);
    const down = v128.load(background + at + i32(at + 16 + width <= count) * width);
    // The ends of the plane have no neighbours in memory that belong to it.
    const isInner = at > 0 && at + 17 <= count;
    const left = v128.load(background + at - i32(isInner));
    const right = v128.load(background + at + i32(isInner));
    const step = i8x16.max_u(
      i8x16.max_u(absoluteDifference(here, up), absoluteDifference(here, down)),
      i8x16.max_u(absoluteDifference(here, left), absoluteDifference(here, right)),
    );
    storeUpTo(out + at, i8x16.add_sat_u(v128.load(margins + at), scaleBytes(step, i16x8.splat(share))), count - at);
  }
}
