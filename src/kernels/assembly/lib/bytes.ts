/** Stores the first `remaining` bytes of `value`, at least one, or all 16. */
export function storeUpTo(address: usize, value: v128, remaining: i32): void {
  if (remaining >= 16) v128.store(address, value);
  else storeTail(address, value, remaining);
}

/** In pieces of 8, 4, 2 and 1 bytes. */
function storeTail(address: usize, value: v128, count: i32): void {
  let bits = i64x2.extract_lane(value, 0);
  store<u8>(address, <u8>bits);
  if (count & 8) {
    store<i64>(address, bits);
    bits = i64x2.extract_lane(value, 1);
  }
  if (count & 4) store<u32>(address + (count & 8), <u32>bits);
  if (count & 2) store<u16>(address + (count & 12), <u16>(bits >> (8 * (count & 4))));
  if (count & 1) store<u8>(address + (count & 14), <u8>(bits >> (8 * (count & 6))));
}

export function absoluteDifference(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** 255 in the lanes where a > b, as unsigned bytes. */
export function exceeds(a: v128, b: v128): v128 {
  return i8x16.gt_u(a, b);
}

/** The swizzle that repeats each of the first bytes 2 to the `doublings` times. */
export function repeatingLanes(doublings: i32): v128 {
  return i8x16.shr_u(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), min(doublings, 4));
}

export function clampIndex(index: i32, length: i32): i32 {
  return max(0, min(index, length - 1));
}

export function addLanes(sums: v128): i32 {
  const halves = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** 255 in the first `count` lanes. */
export function firstBytes(count: i32): v128 {
  return i8x16.gt_s(i8x16.splat(<i8>min(count, 16)), i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}
