// Conversions to and from planes of R, G and B: three images of bytes, one after another. YCbCr is full-range BT.601.
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../luma';
import { repeatingLanes, storeUpTo } from '../lib/bytes';

function fraction(value: f64): v128 {
  return i16x8.splat(<i16>nearest(value * 32768));
}

/** 32 · weight · (chroma − 128) in 16-bit lanes, for a weight under 2. */
function weighChroma(chroma: v128, weight: f64): v128 {
  return i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(chroma, i16x8.splat(128)), 6), fraction(weight / 2));
}

/** Sixteen levels of luma, plus what the first and the last eight gain, in 32nds. */
function tinted(luma: v128, first: v128, last: v128): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.add(i16x8.extend_low_i8x16_u(luma), i16x8.shr_s(i16x8.add(first, i16x8.splat(16)), 5)),
    i16x8.add(i16x8.extend_high_i8x16_u(luma), i16x8.shr_s(i16x8.add(last, i16x8.splat(16)), 5)),
  );
}

function greenOf(cb: v128, cr: v128): v128 {
  return i16x8.add(weighChroma(cb, -0.344136), weighChroma(cr, -0.714136));
}

/**
 * Rows `firstRow` to `firstRow + rows` of planar YCbCr, as planes of width × rows. With `chromaShift` 1 the chroma
 * planes have half the size, and each sample serves 2 × 2 pixels.
 */
export function yuvToPlanes(
  luma: usize,
  cb: usize,
  cr: usize,
  width: i32,
  chromaShift: i32,
  firstRow: i32,
  rows: i32,
  out: usize,
): void {
  const chromaWidth = (width + chromaShift) >> chromaShift;
  const pixels = width * rows;
  const spread = repeatingLanes(chromaShift);
  for (let row = firstRow; row < firstRow + rows; row++, out += width) {
    for (let x = 0; x < width; x += 16) {
      const at = (row >> chromaShift) * chromaWidth + (x >> chromaShift);
      const y = v128.load(luma + row * width + x);
      const u = i8x16.swizzle(v128.load(cb + at), spread);
      const v = i8x16.swizzle(v128.load(cr + at), spread);
      const firstU = i16x8.extend_low_i8x16_u(u);
      const lastU = i16x8.extend_high_i8x16_u(u);
      const firstV = i16x8.extend_low_i8x16_u(v);
      const lastV = i16x8.extend_high_i8x16_u(v);
      storeUpTo(out + x, tinted(y, weighChroma(firstV, 1.402), weighChroma(lastV, 1.402)), width - x);
      storeUpTo(out + pixels + x, tinted(y, greenOf(firstU, firstV), greenOf(lastU, lastV)), width - x);
      storeUpTo(out + 2 * pixels + x, tinted(y, weighChroma(firstU, 1.772), weighChroma(lastU, 1.772)), width - x);
    }
  }
}

/** (red · R + green · G + blue · B + bias) / 256 for eight pixels, which must come to a level. */
function weigh(pixels: usize, count: i32, red: i16, green: i16, blue: i16, bias: i16): v128 {
  const outer = i16x8.add(
    i16x8.mul(v128.load8x8_u(pixels), i16x8.splat(red)),
    i16x8.mul(v128.load8x8_u(pixels + 2 * count), i16x8.splat(blue)),
  );
  const middle = i16x8.add(i16x8.mul(v128.load8x8_u(pixels + count), i16x8.splat(green)), i16x8.splat(bias));
  return i16x8.shr_u(i16x8.add(outer, middle), 8);
}

function weighPlanes(planes: usize, count: i32, red: i16, green: i16, blue: i16, bias: i16, out: usize): void {
  for (let x = 0; x < count; x += 16) {
    const low = weigh(planes + x, count, red, green, blue, bias);
    const high = weigh(planes + x + 8, count, red, green, blue, bias);
    storeUpTo(out + x, i8x16.narrow_i16x8_u(low, high), count - x);
  }
}

/** The luma of R, G and B, with the weights in 256ths, for planes of `count` pixels. */
export function planesToLuma(planes: usize, count: i32, out: usize): void {
  weighPlanes(
    planes,
    count,
    <i16>(256 * RED_SHARE + 0.5),
    <i16>(256 * GREEN_SHARE + 0.5),
    <i16>(256 * BLUE_SHARE + 0.5),
    128,
    out,
  );
}

/** The Cb plane and then the Cr plane, for planes of `count` pixels. Halves round down, so that 255.5 is a level. */
export function planesToChroma(planes: usize, count: i32, out: usize): void {
  const bias = <i16>(128 * 256 + 127);
  weighPlanes(planes, count, -43, -85, 128, bias, out);
  weighPlanes(planes, count, 128, -107, -21, bias, out + count);
}

/** `count` packed RGB pixels as planes. */
export function splitRgb(packed: usize, count: i32, out: usize): void {
  const lanes = i8x16(0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45);
  for (let channel = 0; channel < 3; channel++, out += count) {
    // A swizzle gives 0 for an index outside 0 to 15, so the three parts can be joined by OR.
    const first = i8x16.add(lanes, i8x16.splat(<i8>channel));
    const second = i8x16.sub(first, i8x16.splat(16));
    const third = i8x16.sub(first, i8x16.splat(32));
    for (let x = 0; x < count; x += 16) {
      const at = packed + 3 * x;
      const head = v128.or(i8x16.swizzle(v128.load(at), first), i8x16.swizzle(v128.load(at, 16), second));
      storeUpTo(out + x, v128.or(head, i8x16.swizzle(v128.load(at, 32), third)), count - x);
    }
  }
}

/** Planes of `count` pixels as packed RGB. */
export function joinRgb(planes: usize, count: i32, out: usize): void {
  for (let x = 0; x < count; x += 16) {
    const r = v128.load(planes + x);
    const g = v128.load(planes + count + x);
    const b = v128.load(planes + 2 * count + x);
    const first = i8x16.shuffle(r, g, 0, 16, 0, 1, 17, 0, 2, 18, 0, 3, 19, 0, 4, 20, 0, 5);
    const second = i8x16.shuffle(r, g, 21, 0, 6, 22, 0, 7, 23, 0, 8, 24, 0, 9, 25, 0, 10, 26);
    const third = i8x16.shuffle(r, g, 0, 11, 27, 0, 12, 28, 0, 13, 29, 0, 14, 30, 0, 15, 31, 0);
    const at = out + 3 * x;
    const left = 3 * (count - x);
    storeUpTo(at, i8x16.shuffle(first, b, 0, 1, 16, 3, 4, 17, 6, 7, 18, 9, 10, 19, 12, 13, 20, 15), left);
    if (left > 16)
      storeUpTo(at + 16, i8x16.shuffle(second, b, 0, 21, 2, 3, 22, 5, 6, 23, 8, 9, 24, 11, 12, 25, 14, 15), left - 16);
    if (left > 32)
      storeUpTo(at + 32, i8x16.shuffle(third, b, 26, 1, 2, 27, 4, 5, 28, 7, 8, 29, 10, 11, 30, 13, 14, 31), left - 32);
  }
}
