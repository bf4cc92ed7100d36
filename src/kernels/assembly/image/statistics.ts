/** Writes 256 integers: how many of `count` bytes have each level. */
export function countLevels(bytes: usize, count: i32, counts: usize): void {
  memory.fill(counts, 0, 1024);
  for (let at = bytes; at < bytes + count; at++) {
    const bin = counts + 4 * <i32>load<u8>(at);
    store<i32>(bin, load<i32>(bin) + 1);
  }
}

/**
 * For every `step`th of the pixels in planes of R, G and B: how far red and blue are from their usual shares of green,
 * summed, over the sum of all three.
 */
export function colourSpread(planes: usize, pixels: i32, step: i32): f64 {
  let red = 0, green = 1, blue = 0; // prettier-ignore
  for (let at = planes; at < planes + pixels; at += step) {
    red += load<u8>(at);
    green += load<u8>(at + pixels);
    blue += load<u8>(at + 2 * pixels);
  }
  let off: f64 = 0;
  for (let at = planes; at < planes + pixels; at += step) {
    const level = <f64>load<u8>(at + pixels) / green;
    off += abs(<f64>load<u8>(at) - level * red) + abs(<f64>load<u8>(at + 2 * pixels) - level * blue);
  }
  return off / (red + green + blue);
}
