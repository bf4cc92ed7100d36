// From a decoder's samples to full-range BT.601 bytes, and back. The target may be the source.
import { storeUpTo } from './lib/bytes';
import { loadCentred, timesQ14 } from './lib/lanes';

/** target = toZero + round((source − fromZero) × gain / 16384), clamped to a byte. */
export function scaleLevels(source: usize, target: usize, count: i32, fromZero: i16, gain: i16, toZero: i16): void {
  const from = i16x8.splat(fromZero);
  const factor = i16x8.splat(gain);
  const to = i16x8.splat(toZero);
  for (let at = 0; at < count; at += 16) {
    const low = i16x8.add(timesQ14(i16x8.sub(v128.load8x8_u(source + at), from), factor), to);
    const high = i16x8.add(timesQ14(i16x8.sub(v128.load8x8_u(source + at, 8), from), factor), to);
    storeUpTo(target + at, i8x16.narrow_i16x8_u(low, high), count - at);
  }
}

/** a × ofA + b × ofB in 64ths, for factors in 16384ths. */
function mix(a: v128, ofA: i16, b: v128, ofB: i16): v128 {
  const first = i16x8.q15mulr_sat_s(i16x8.shl(a, 7), i16x8.splat(ofA));
  return i16x8.add_sat_s(first, i16x8.q15mulr_sat_s(i16x8.shl(b, 7), i16x8.splat(ofB)));
}

function fromSixtyFourths(value: v128): v128 {
  return i16x8.q15mulr_sat_s(value, i16x8.splat(512));
}

function mixedLuma(y: usize, black: i16, gain: i16, tint: v128): v128 {
  const level = i16x8.shl(i16x8.sub(v128.load8x8_u(y), i16x8.splat(black)), 7);
  return fromSixtyFourths(i16x8.add(i16x8.q15mulr_sat_s(level, i16x8.splat(gain)), tint));
}

/**
 * In place, Y = (Y − black) gain + (Cb − 128) ofCb + (Cr − 128) ofCr, with factors in 16384ths. `shift` is 1 where
 * the chroma planes have half the size, and 0 where they have the same.
 */
export function mixLuma(
  y: usize,
  cb: usize,
  cr: usize,
  width: i32,
  height: i32,
  shift: i32,
  black: i16,
  gain: i16,
  ofCb: i16,
  ofCr: i16,
): void {
  for (let row = 0; row < height; row++, y += width) {
    const chromaRow = (row >> shift) * ((width + shift) >> shift);
    for (let x = 0; x < width; x += 16) {
      const at = chromaRow + (x >> shift);
      let low = mix(loadCentred(cb + at), ofCb, loadCentred(cr + at), ofCr);
      let high: v128;
      if (shift) {
        high = i16x8.shuffle(low, low, 4, 4, 5, 5, 6, 6, 7, 7);
        low = i16x8.shuffle(low, low, 0, 0, 1, 1, 2, 2, 3, 3);
      } else {
        high = mix(loadCentred(cb + at + 8), ofCb, loadCentred(cr + at + 8), ofCr);
      }
      const bytes = i8x16.narrow_i16x8_u(mixedLuma(y + x, black, gain, low), mixedLuma(y + x + 8, black, gain, high));
      storeUpTo(y + x, bytes, width - x);
    }
  }
}

function centredBytes(low: v128, high: v128): v128 {
  return v128.xor(i8x16.narrow_i16x8_s(fromSixtyFourths(low), fromSixtyFourths(high)), i8x16.splat(-128));
}

/** In place, (Cb, Cr) − 128 is multiplied by the matrix [a b; c d], given in 16384ths. */
export function mixChroma(cb: usize, cr: usize, count: i32, a: i16, b: i16, c: i16, d: i16): void {
  for (let at = 0; at < count; at += 16) {
    const blueLow = loadCentred(cb + at);
    const blueHigh = loadCentred(cb + at + 8);
    const redLow = loadCentred(cr + at);
    const redHigh = loadCentred(cr + at + 8);
    storeUpTo(cb + at, centredBytes(mix(blueLow, a, redLow, b), mix(blueHigh, a, redHigh, b)), count - at);
    storeUpTo(cr + at, centredBytes(mix(blueLow, c, redLow, d), mix(blueHigh, c, redHigh, d)), count - at);
  }
}

/** Adding 2²³ rounds to the nearest whole number, and leaves it in the low bits. */
function roundToByte(value: v128, black: f32, gain: f32): v128 {
  const scaled = f32x4.mul(f32x4.sub(value, f32x4.splat(black)), f32x4.splat(gain));
  const clamped = f32x4.pmin(f32x4.splat(255), f32x4.pmax(f32x4.splat(0), scaled));
  return v128.and(f32x4.add(clamped, f32x4.splat(8388608)), i32x4.splat(255));
}

function narrowSixteen(a: v128, b: v128, c: v128, d: v128, black: f32, gain: f32): v128 {
  const low = i16x8.narrow_i32x4_u(roundToByte(a, black, gain), roundToByte(b, black, gain));
  return i8x16.narrow_i16x8_u(low, i16x8.narrow_i32x4_u(roundToByte(c, black, gain), roundToByte(d, black, gain)));
}

function narrowSixteenWords(low: v128, high: v128, black: f32, gain: f32): v128 {
  return narrowSixteen(
    f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(low)),
    f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(low)),
    f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(high)),
    f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(high)),
    black,
    gain,
  );
}

/** Bytes from bytes: round((sample − black) × gain), clamped. */
export function narrowBytes(source: usize, target: usize, count: i32, black: f32, gain: f32): void {
  for (let at = 0; at < count; at += 16, source += 16) {
    storeUpTo(
      target + at,
      narrowSixteenWords(v128.load8x8_u(source), v128.load8x8_u(source, 8), black, gain),
      count - at,
    );
  }
}

/** The same from unsigned 16-bit samples. */
export function narrowWords(source: usize, target: usize, count: i32, black: f32, gain: f32): void {
  for (let at = 0; at < count; at += 16, source += 32) {
    storeUpTo(target + at, narrowSixteenWords(v128.load(source), v128.load(source, 16), black, gain), count - at);
  }
}

/** The same from float32 samples. */
export function narrowFloats(source: usize, target: usize, count: i32, black: f32, gain: f32): void {
  for (let at = 0; at < count; at += 16, source += 64) {
    const bytes = narrowSixteen(
      v128.load(source),
      v128.load(source, 16),
      v128.load(source, 32),
      v128.load(source, 48),
      black,
      gain,
    );
    storeUpTo(target + at, bytes, count - at);
  }
}

/** The smallest of `count` unsigned 16-bit samples. */
export function smallestWord(source: usize, count: i32): u32 {
  let smallest: u32 = 65535;
  for (let at = 0; at < count; at++) smallest = min<u32>(smallest, load<u16>(source + 2 * at));
  return smallest;
}

/** The largest of `count` unsigned 16-bit samples. */
export function largestWord(source: usize, count: i32): u32 {
  let lanes = i16x8.splat(0);
  let at = 0;
  for (; at + 8 <= count; at += 8) lanes = i16x8.max_u(lanes, v128.load(source + 2 * at));
  lanes = i16x8.max_u(lanes, i16x8.shuffle(lanes, lanes, 4, 5, 6, 7, 0, 0, 0, 0));
  lanes = i16x8.max_u(lanes, i16x8.shuffle(lanes, lanes, 2, 3, 0, 0, 0, 0, 0, 0));
  let largest = max<u32>(i16x8.extract_lane_u(lanes, 0), i16x8.extract_lane_u(lanes, 1));
  for (; at < count; at++) largest = max<u32>(largest, load<u16>(source + 2 * at));
  return largest;
}

/** The largest of `count` float32 samples, or NaN if one of them is not finite. */
export function largestFloat(source: usize, count: i32): f32 {
  let largest: f32 = -Infinity;
  for (let at = 0; at < count; at++) {
    const value = load<f32>(source + 4 * at);
    if (!isFinite(value)) return NaN;
    if (value > largest) largest = value;
  }
  return largest;
}

/** The smallest of `count` float32 samples. */
export function smallestFloat(source: usize, count: i32): f32 {
  let lanes = f32x4.splat(Infinity);
  let at = 0;
  for (; at + 4 <= count; at += 4) lanes = f32x4.pmin(lanes, v128.load(source + 4 * at));
  lanes = f32x4.pmin(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 0));
  let smallest = min(f32x4.extract_lane(lanes, 0), f32x4.extract_lane(lanes, 1));
  for (; at < count; at++) smallest = min(smallest, load<f32>(source + 4 * at));
  return smallest;
}
