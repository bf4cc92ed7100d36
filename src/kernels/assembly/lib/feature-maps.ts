// What the classifier's kernels share. They work on a list of tiles, each a 32-bit column | row << 16. A tile is 16
// pixels wide at the working size, and 16 >> level in a feature map that is halved `level` times. A map holds 16-bit
// values in 256ths, with a pixel's channels together, and has a border of zeros all round.

export const MAP_BORDER = 2;

/** The x | y << 16 of pixel number `index`, counted tile by tile and by rows, in tiles of side 1 << `shift`. */
export function placeOf(tiles: usize, index: i32, shift: i32): i32 {
  const last = (1 << shift) - 1;
  return (load<i32>(tiles + 4 * (index >> (2 * shift))) << shift) + (index & last) + (((index >> shift) & last) << 16);
}

/** `width` leaves out the border. */
export function pixelAt(map: usize, width: i32, channels: i32, x: i32, y: i32): usize {
  return map + 2 * channels * ((y + MAP_BORDER) * (width + 2 * MAP_BORDER) + x + MAP_BORDER);
}

/**
 * 256 · log₂(1 + quarters / 4) in 16-bit lanes, linear between powers of two. It is read off the bits of a float, so
 * it is exact. In logarithms, a layer's weighted sum can form any ratio of two features.
 */
export function logLevels(quarters: v128): v128 {
  const raised = i16x8.add(quarters, i16x8.splat(4));
  const low = i32x4.shr_u(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(raised)), 15);
  const high = i32x4.shr_u(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(raised)), 15);
  return i16x8.sub(i16x8.narrow_i32x4_u(low, high), i16x8.splat(<i16>(129 << 8)));
}
