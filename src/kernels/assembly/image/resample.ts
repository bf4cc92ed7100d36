// Changes of size and position of one plane of bytes. Coordinates outside the source take its nearest pixel.
import { clampIndex, storeUpTo } from '../lib/bytes';

function blockMeans(top: usize, bottom: usize): v128 {
  const sums = i16x8.add(
    i16x8.extadd_pairwise_i8x16_u(v128.load(top)),
    i16x8.extadd_pairwise_i8x16_u(v128.load(bottom)),
  );
  return i16x8.shr_u(i16x8.add(sums, i16x8.splat(2)), 2);
}

/** out(x, y) is the rounded mean of the 2 × 2 block at (2x, 2y). The output may be larger than half, to pad it. */
export function halvePlane(source: usize, width: i32, height: i32, out: usize, outWidth: i32, outHeight: i32): void {
  const whole = min(width >> 1, outWidth);
  for (let y = 0; y < outHeight; y++, out += outWidth) {
    const top = source + clampIndex(2 * y, height) * width;
    const bottom = source + clampIndex(2 * y + 1, height) * width;
    for (let x = 0; x < whole; x += 16) {
      const at = 2 * x;
      const means = i8x16.narrow_i16x8_u(
        blockMeans(top + at, bottom + at),
        blockMeans(top + at + 16, bottom + at + 16),
      );
      storeUpTo(out + x, means, whole - x);
    }
    const edge = (<i32>load<u8>(top + width - 1) + <i32>load<u8>(bottom + width - 1) + 1) >> 1;
    for (let x = whole; x < outWidth; x++) store<u8>(out + x, edge);
  }
}

function blendPair(address: usize, leftWeight: v128, rightWeight: v128): v128 {
  return i16x8.add(i16x8.mul(v128.load8x8_u(address), leftWeight), i16x8.mul(v128.load8x8_u(address + 1), rightWeight));
}

/** out(x, y) = source(x + dx / 16, y + dy / 16), bilinear, for an output of any size. */
export function shiftPlane(
  source: usize,
  width: i32,
  height: i32,
  dx: i32,
  dy: i32,
  out: usize,
  outWidth: i32,
  outHeight: i32,
): void {
  const across = dx & 15;
  const down = dy & 15;
  const step = dx >> 4;
  const isWhole = across + down == 0;
  const topLeft = i16x8.splat(<i16>((16 - across) * (16 - down)));
  const topRight = i16x8.splat(<i16>(across * (16 - down)));
  const bottomLeft = i16x8.splat(<i16>((16 - across) * down));
  const bottomRight = i16x8.splat(<i16>(across * down));
  const half = i16x8.splat(128);
  const start = max(0, min(-step, outWidth));
  const end = max(start, min(width - 1 - step, outWidth));
  for (let y = 0; y < outHeight; y++, out += outWidth) {
    const top = source + clampIndex(y + (dy >> 4), height) * width;
    const bottom = source + clampIndex(y + (dy >> 4) + 1, height) * width;
    if (isWhole) memory.copy(out + start, top + start + step, end - start);
    for (let x = start; !isWhole && x < end; x += 16) {
      const at = x + step;
      const low = i16x8.add(blendPair(top + at, topLeft, topRight), blendPair(bottom + at, bottomLeft, bottomRight));
      const high = i16x8.add(
        blendPair(top + at + 8, topLeft, topRight),
        blendPair(bottom + at + 8, bottomLeft, bottomRight),
      );
      const blend = i8x16.narrow_i16x8_u(i16x8.shr_u(i16x8.add(low, half), 8), i16x8.shr_u(i16x8.add(high, half), 8));
      storeUpTo(out + x, blend, end - x);
    }
    const first = (<i32>load<u8>(top) * (16 - down) + <i32>load<u8>(bottom) * down + 8) >> 4;
    const last = (<i32>load<u8>(top + width - 1) * (16 - down) + <i32>load<u8>(bottom + width - 1) * down + 8) >> 4;
    for (let x = 0; x < start; x++) store<u8>(out + x, first);
    for (let x = end; x < outWidth; x++) store<u8>(out + x, last);
  }
}
