// A thumbnail is cut into cells of 4 × 4 pixels, so one vector of bytes crosses four cells.

/** The sums of each four bytes in turn. */
export function sumQuads(bytes: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_u(bytes));
}

/** The sums of a · b over each four bytes in turn. */
export function dotQuads(a: v128, b: v128): v128 {
  const lowByte = i16x8.splat(255);
  const even = i32x4.dot_i16x8_s(v128.and(a, lowByte), v128.and(b, lowByte));
  return i32x4.add(even, i32x4.dot_i16x8_s(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8)));
}

/** Whether any of the first three float lanes is beyond ±`limit`. */
export function anyBeyond(values: v128, limit: f32): bool {
  return (i32x4.bitmask(f32x4.gt(f32x4.abs(values), f32x4.splat(limit))) & 7) != 0;
}
