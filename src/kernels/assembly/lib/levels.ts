// What the votes and the outline both ask of a pixel. Shares are in 256ths, and at most 256.
import { exceeds, shareOfBytes } from './bytes';

/** `scale` is a square's byte, which says that the floors count for (scale + 1) / 256 there. */
export function scaled(value: i32, scale: i32): i32 {
  return (value * (scale + 1) + 128) >> 8;
}

/** The most by which shade darkens a square. It is weaker than what casts it, whose `contrast` is scaled too. */
export function deepestShade(contrast: i32, scale: i32): v128 {
  return i8x16.splat(<u8>(scale < 255 ? scaled(contrast, scale) : 255));
}

/** Darker, but by less than `deepest` and than darkShare · expected. */
export function isDim(darker: v128, expected: v128, darkShare: i16, deepest: v128): v128 {
  const most = i8x16.min_u(deepest, shareOfBytes(expected, i16x8.splat(darkShare)));
  return v128.andnot(exceeds(most, darker), i8x16.eq(darker, i8x16.splat(0)));
}

/** 128 + (frame − background) / 2 */
export function residualAt(frame: usize, background: usize, at: i32): v128 {
  return i8x16.avgr_u(v128.load(frame + at), v128.not(v128.load(background + at)));
}
