/** Stores the first `count` bytes of `value`, 16 at most. A kernel that ends with it spares its neighbour's bytes. */
export function storeUpTo(target: usize, value: v128, count: isize): void {
  if (count >= 16) {
    v128.store(target, value);
    return;
  }
  for (let index: isize = 0; index < count; index++) {
    store<u8>(target + index, i8x16.extract_lane_u(value, 0));
    value = i8x16.shuffle(value, value, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0);
  }
}

/** Eight bytes as 16-bit lanes, less 128. */
export function loadCentred(source: usize): v128 {
  return i16x8.sub(v128.load8x8_u(source), i16x8.splat(128));
}

/** round(value × factor / 16384) in 16-bit lanes, for values within ±16383. */
export function timesQ14(value: v128, factor: v128): v128 {
  return i16x8.q15mulr_sat_s(i16x8.add(value, value), factor);
}
