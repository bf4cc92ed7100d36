/** Stores the first `remaining` bytes of `value`, or all 16. */
export function storeUpTo(address: usize, value: v128, remaining: i32): void {
  if (remaining >= 16) v128.store(address, value);
  else storeTail(address, value, remaining);
}

function storeTail(address: usize, value: v128, count: i32): void {
  let bits = i64x2.extract_lane(value, 0);
  for (let at = 0; at < count; at++) {
    if (at == 8) bits = i64x2.extract_lane(value, 1);
    store<u8>(address + at, <u8>bits);
    bits >>= 8;
  }
}

export function absoluteDifference(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** 255 in the lanes where a > b, as unsigned bytes. */
export function exceeds(a: v128, b: v128): v128 {
  return i8x16.gt_u(a, b);
}

/** Each of the low eight bytes twice. */
export function doubleLowBytes(value: v128): v128 {
  return i8x16.shuffle(value, value, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
}

/** Each byte times factor / 256, rounded and capped at 255. `factor` holds 16-bit lanes below 2¹⁴. */
export function scaleBytes(value: v128, factor: v128): v128 {
  const low = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.extend_low_i8x16_u(value), 7), factor);
  const high = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.extend_high_i8x16_u(value), 7), factor);
  return i8x16.narrow_i16x8_u(low, high);
}

export function clampIndex(index: i32, length: i32): i32 {
  return max(0, min(index, length - 1));
}

export function addLanes(sums: v128): i32 {
  const halves = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** Each byte halved, rounded up. */
export function halveBytes(value: v128): v128 {
  return i8x16.avgr_u(value, i8x16.splat(0));
}

/** 255 in the first `count` lanes. */
export function firstBytes(count: i32): v128 {
  return i8x16.gt_s(i8x16.splat(<i8>min(count, 16)), i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}
