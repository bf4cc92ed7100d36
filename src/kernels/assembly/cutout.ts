// The foreground: the input where the mask is set, and black elsewhere. Masks are one byte a pixel, 0 or 255.
// Nothing is written past the end of a target.

/** target[i] = mask[i] ? source[i] : fill, for a plane of `count` bytes. */
export function cutOutPlane(source: usize, mask: usize, fill: u8, target: usize, count: usize): void {
  const fills = i8x16.splat(fill);
  let index: usize = 0;
  for (; index + 16 <= count; index += 16) {
    v128.store(target + index, v128.bitselect(v128.load(source + index), fills, v128.load(mask + index)));
  }
  for (; index < count; index++) store<u8>(target + index, load<u8>(mask + index) ? load<u8>(source + index) : fill);
}

/**
 * The same for a chroma plane of half the mask's `width` and `height`, rounded up. A sample is kept if any of its
 * 2 × 2 pixels is set, so that objects keep their colour to the edge. It is neutral, 128, otherwise.
 */
export function cutOutHalfPlane(source: usize, mask: usize, target: usize, width: usize, height: usize): void {
  const columns = (width + 1) >> 1;
  const neutral = i8x16.splat(-128);
  for (let row: usize = 0; row < height; row += 2) {
    const upper = mask + row * width;
    const lower = row + 1 < height ? upper + width : upper;
    const offset = (row >> 1) * columns;
    let column: usize = 0;
    for (; column + 32 <= width; column += 32) {
      const left = v128.or(v128.load(upper + column), v128.load(lower + column));
      const right = v128.or(v128.load(upper + column, 16), v128.load(lower + column, 16));
      const empty = i8x16.narrow_i16x8_s(i16x8.eq(left, i16x8.splat(0)), i16x8.eq(right, i16x8.splat(0)));
      const at = offset + (column >> 1);
      v128.store(target + at, v128.bitselect(neutral, v128.load(source + at), empty));
    }
    for (; column < width; column += 2) {
      const next = column + 1 < width ? column + 1 : column;
      const set = load<u8>(upper + column) | load<u8>(upper + next) | load<u8>(lower + column) | load<u8>(lower + next);
      const at = offset + (column >> 1);
      store<u8>(target + at, set ? load<u8>(source + at) : 128);
    }
  }
}

/** The same for `count` pixels of R, G and B in turn, with 0 elsewhere. */
export function cutOutRgb(source: usize, mask: usize, target: usize, count: usize): void {
  let index: usize = 0;
  for (; index + 16 <= count; index += 16) {
    const set = v128.load(mask + index);
    const first = i8x16.shuffle(set, set, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5);
    const second = i8x16.shuffle(set, set, 5, 5, 6, 6, 6, 7, 7, 7, 8, 8, 8, 9, 9, 9, 10, 10);
    const third = i8x16.shuffle(set, set, 10, 11, 11, 11, 12, 12, 12, 13, 13, 13, 14, 14, 14, 15, 15, 15);
    const at = index * 3;
    v128.store(target + at, v128.and(v128.load(source + at), first));
    v128.store(target + at, v128.and(v128.load(source + at, 16), second), 16);
    v128.store(target + at, v128.and(v128.load(source + at, 32), third), 32);
  }
  for (let at = index * 3; at < count * 3; at++) {
    store<u8>(target + at, load<u8>(source + at) & load<u8>(mask + at / 3));
  }
}
