// Neighbourhood operations on planes of bytes. Pixels outside a plane repeat its edge.
import { clampIndex, exceeds, storeUpTo } from '../lib/bytes';

/**
 * out = 255 where the sum of (source & bits) over the square of side 2 · radius + 1 exceeds `limit`, and 0 elsewhere.
 * The sum must fit a byte, and the radius is at most 7. On a mask with `bits` 1, a limit of 0 dilates, and one below
 * the square's area erodes. `scratch` holds width + 64 bytes.
 */
export function boxExceeds(
  source: usize,
  width: i32,
  height: i32,
  bits: u8,
  radius: i32,
  limit: u8,
  out: usize,
  scratch: usize,
): void {
  const kept = i8x16.splat(bits);
  const sums = scratch + 16;
  // A square can exceed the limit only if one of its columns exceeds this.
  const columnLimit = i8x16.splat(<u8>(<i32>limit / (2 * radius + 1)));
  memory.fill(sums, 0, width + 16);
  memory.fill(out, 0, width * height);
  for (let y = -2 * radius; y < height; y++) {
    const entering = source + clampIndex(y + radius, height) * width;
    const leaving = source + clampIndex(y - radius - 1, height) * width;
    const dropped = y > 0 ? kept : i8x16.splat(0);
    for (let x = 0; x < width; x += 16) {
      const change = i8x16.sub(v128.and(v128.load(entering + x), kept), v128.and(v128.load(leaving + x), dropped));
      v128.store(sums + x, i8x16.add(v128.load(sums + x), change));
    }
    if (y < 0) continue;
    v128.store(scratch, v128.load8_splat(sums));
    v128.store(sums + width, v128.load8_splat(sums + width - 1));
    for (let x = 0; x < width; x += 16) {
      const first = v128.load(sums + x - radius);
      const most = i8x16.max_u(first, v128.load(sums + x + radius));
      if (!v128.any_true(i8x16.sub_sat_u(most, columnLimit))) continue;
      let sum = first;
      for (let at = sums + x - radius; at < sums + x + radius; at += 2)
        sum = i8x16.add(sum, i8x16.add(v128.load(at, 1), v128.load(at, 2)));
      storeUpTo(out + y * width + x, exceeds(sum, i8x16.splat(limit)), width - x);
    }
  }
}
