/** Eight bytes as 16-bit lanes, less 128. */
export function loadCentred(source: usize): v128 {
  return i16x8.sub(v128.load8x8_u(source), i16x8.splat(128));
}

/** round(value × factor / 16384) in 16-bit lanes, for values within ±16383. */
export function timesQ14(value: v128, factor: v128): v128 {
  return i16x8.q15mulr_sat_s(i16x8.add(value, value), factor);
}

/** The central differences of eight pixels, between the neighbours that are `step` away. */
export function gradient(pixels: usize, step: i32): v128 {
  return i16x8.sub(v128.load8x8_u(pixels + step), v128.load8x8_u(pixels - step));
}
