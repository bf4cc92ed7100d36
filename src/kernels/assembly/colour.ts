// Conversions among full-range 8-bit layouts. `rgb` is packed R, G, B; the others are planes. `count` is in pixels.
// Each kernel may read a vector past its input, and writes nothing past its output.
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../luma';
import { storeUpTo } from './lib/bytes';
import { loadCentred, timesQ14 } from './lib/lanes';

// The luma weights in thousandths.
const RED = <i16>(1000 * RED_SHARE + 0.5);
const GREEN = <i16>(1000 * GREEN_SHARE + 0.5);
const BLUE = <i16>(1000 * BLUE_SHARE + 0.5);
const BLUE_SPAN = 2 * (1 - BLUE_SHARE);
const RED_SPAN = 2 * (1 - RED_SHARE);

function q15(factor: f64): i16 {
  return <i16>(32768 * factor + 0.5);
}

/** One channel of eight packed pixels as 16-bit lanes. `head` has their bytes 0 to 15, and `tail` 8 to 23. */
function channel(head: v128, tail: v128, index: i16): v128 {
  const fromHead = i16x8.add(i16x8(-256, -253, -250, -247, -128, -128, -128, -128), i16x8.splat(index));
  const fromTail = i16x8.add(i16x8(-128, -128, -128, -128, -252, -249, -246, -243), i16x8.splat(index));
  return v128.or(i8x16.swizzle(head, fromHead), i8x16.swizzle(tail, fromTail));
}

/** ⌊(RED R + GREEN G + BLUE B + 500) / 1000⌋ in 16 bits: ⌊sum / 8⌋ fits them, and is then divided by 125. */
function luma(red: v128, green: v128, blue: v128): v128 {
  const eights = weigh(red, green, blue, RED >> 3, GREEN >> 3, BLUE >> 3);
  const ones = i16x8.add(weigh(red, green, blue, RED & 7, GREEN & 7, BLUE & 7), i16x8.splat(500));
  const sum = i16x8.add(eights, i16x8.shr_u(ones, 3));
  const low = i32x4.shr_u(i32x4.extmul_low_i16x8_u(sum, i16x8.splat(<i16>33555)), 22);
  const high = i32x4.shr_u(i32x4.extmul_high_i16x8_u(sum, i16x8.splat(<i16>33555)), 22);
  return i16x8.narrow_i32x4_u(low, high);
}

function weigh(red: v128, green: v128, blue: v128, ofRed: i16, ofGreen: i16, ofBlue: i16): v128 {
  const sum = i16x8.add(i16x8.mul(red, i16x8.splat(ofRed)), i16x8.mul(green, i16x8.splat(ofGreen)));
  return i16x8.add(sum, i16x8.mul(blue, i16x8.splat(ofBlue)));
}

function lumaOfEight(rgb: usize): v128 {
  const head = v128.load(rgb);
  const tail = v128.load(rgb, 8);
  return luma(channel(head, tail, 0), channel(head, tail, 1), channel(head, tail, 2));
}

/** 128 + (own − green) / 2 − weight × (other − green) / 32768, rounded. */
function chroma(own: v128, other: v128, green: v128, weight: i16): v128 {
  const half = i16x8.shl(i16x8.sub(own, green), 6);
  const rest = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(other, green), 7), i16x8.splat(weight));
  return i16x8.add(i16x8.shr_s(i16x8.add(i16x8.sub(half, rest), i16x8.splat(64)), 7), i16x8.splat(128));
}

function storeEight(target: usize, words: v128, count: i32): void {
  const bytes = i8x16.narrow_i16x8_u(words, words);
  if (count >= 8) v128.store64_lane(target, bytes, 0);
  else storeUpTo(target, bytes, count);
}

/** gray = the luma, exactly, with halves rounded up. */
export function rgbToGray(rgb: usize, gray: usize, count: i32): void {
  for (let at = 0; at < count; at += 16) {
    const source = rgb + 3 * at;
    storeUpTo(gray + at, i8x16.narrow_i16x8_u(lumaOfEight(source), lumaOfEight(source + 24)), count - at);
  }
}

/** Y as in `rgbToGray`; Cb = 128 + (B − Y) / BLUE_SPAN and Cr = 128 + (R − Y) / RED_SPAN, from Y before rounding. */
export function rgbToYuv444(rgb: usize, y: usize, cb: usize, cr: usize, count: i32): void {
  for (let at = 0; at < count; at += 8) {
    const head = v128.load(rgb + 3 * at);
    const tail = v128.load(rgb + 3 * at, 8);
    const red = channel(head, tail, 0);
    const green = channel(head, tail, 1);
    const blue = channel(head, tail, 2);
    storeEight(y + at, luma(red, green, blue), count - at);
    storeEight(cb + at, chroma(blue, red, green, q15(RED_SHARE / BLUE_SPAN)), count - at);
    storeEight(cr + at, chroma(red, blue, green, q15(BLUE_SHARE / RED_SPAN)), count - at);
  }
}

function clampToByte(words: v128): v128 {
  return i16x8.min_s(i16x8.max_s(words, i16x8.splat(0)), i16x8.splat(255));
}

/**
 * R = Y + RED_SPAN (Cr − 128) and B = Y + BLUE_SPAN (Cb − 128), rounded and clamped. G is solved from those two and Y, so
 * `rgbToGray` gives Y back unless G is clamped too.
 */
export function yuv444ToRgb(y: usize, cb: usize, cr: usize, rgb: usize, count: i32): void {
  for (let at = 0; at < count; at += 8) {
    const gray = v128.load8x8_u(y + at);
    const red = clampToByte(i16x8.add(gray, timesQ14(loadCentred(cr + at), i16x8.splat(q15(RED_SPAN / 2)))));
    const blue = clampToByte(i16x8.add(gray, timesQ14(loadCentred(cb + at), i16x8.splat(q15(BLUE_SPAN / 2)))));
    const fromRed = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(gray, red), 6), i16x8.splat(q15(RED_SHARE / GREEN_SHARE)));
    const fromBlue = i16x8.q15mulr_sat_s(
      i16x8.shl(i16x8.sub(gray, blue), 6),
      i16x8.splat(q15(BLUE_SHARE / GREEN_SHARE)),
    );
    const green = i16x8.add(gray, i16x8.q15mulr_sat_s(i16x8.add(fromRed, fromBlue), i16x8.splat(512)));
    const pair = i8x16.narrow_i16x8_u(red, green);
    const head = i8x16.shuffle(pair, blue, 0, 8, 16, 1, 9, 18, 2, 10, 20, 3, 11, 22, 4, 12, 24, 5);
    const tail = i8x16.shuffle(pair, blue, 13, 26, 6, 14, 28, 7, 15, 30, 0, 0, 0, 0, 0, 0, 0, 0);
    const left = 3 * (count - at);
    storeUpTo(rgb + 3 * at, head, left);
    if (left >= 24) v128.store64_lane(rgb + 3 * at + 16, tail, 0);
    else if (left > 16) storeUpTo(rgb + 3 * at + 16, tail, left - 16);
  }
}

/** R = G = B = gray. */
export function grayToRgb(gray: usize, rgb: usize, count: i32): void {
  for (let at = 0; at < count; at += 5) {
    const bytes = v128.load(gray + at);
    const spread = i8x16.shuffle(bytes, bytes, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5);
    storeUpTo(rgb + 3 * at, spread, 3 * (count - at));
  }
}

/** Packs R, G, B and a plane of alpha into four bytes a pixel. */
export function rgbToRgba(rgb: usize, alpha: usize, rgba: usize, count: i32): void {
  for (let at = 0; at < count; at += 4) {
    const colours = v128.load(rgb + 3 * at);
    const packed = i8x16.shuffle(colours, v128.load(alpha + at), 0, 1, 2, 16, 3, 4, 5, 17, 6, 7, 8, 18, 9, 10, 11, 19);
    storeUpTo(rgba + 4 * at, packed, 4 * (count - at));
  }
}

function threeToOne(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, near), i16x8.add(near, far));
}

function blendRows(near: usize, far: usize, at: i32): v128 {
  return threeToOne(v128.load8x8_u(near + at), v128.load8x8_u(far + at));
}

function blendEdge(near: usize, far: usize, at: i32): u32 {
  return (3 * <u32>load<u8>(near + at) + load<u8>(far + at) + 2) >> 2;
}

/** Bilinear doubling, weighted 3 to 1 each way with edges repeated, to a width × height plane. */
export function doubleChroma(source: usize, target: usize, width: i32, height: i32): void {
  const halfWidth = (width + 1) >> 1;
  const lastRow = (height - 1) >> 1;
  const eight = i16x8.splat(8);
  for (let row = 0; row < height; row++, target += width) {
    const near = source + (row >> 1) * halfWidth;
    const far = source + min(max((row >> 1) + (row & 1 ? 1 : -1), 0), lastRow) * halfWidth;
    for (let at = 0; 2 * at + 1 < width; at += 8) {
      const left = blendRows(near, far, at);
      const right = blendRows(near, far, at + 1);
      const first = i16x8.shr_u(i16x8.add(threeToOne(left, right), eight), 4);
      const second = i16x8.shr_u(i16x8.add(threeToOne(right, left), eight), 4);
      storeUpTo(target + 2 * at + 1, v128.or(first, i16x8.shl(second, 8)), width - 2 * at - 1);
    }
    store<u8>(target, blendEdge(near, far, 0));
    if (!(width & 1)) store<u8>(target + width - 1, blendEdge(near, far, halfWidth - 1));
  }
}

/** One bit a pixel, set where the gray is 128 or more. The first pixel is the top bit, and rows start on a byte. */
export function grayToBits(gray: usize, bits: usize, width: i32, height: i32): void {
  for (let row = 0; row < height; row++, gray += width) {
    for (let x = 0; x < width; x += 16) {
      const pixels = v128.load(gray + x);
      const pair = i8x16.bitmask(i8x16.shuffle(pixels, pixels, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8));
      store<u8>(bits++, pair);
      if (x + 8 < width) store<u8>(bits++, pair >> 8);
    }
    if (width & 7) store<u8>(bits - 1, load<u8>(bits - 1) & (0xff00 >> (width & 7)));
  }
}
