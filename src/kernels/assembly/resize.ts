// Separable resampling, a row at a time, through float32. Weights come from src/frames/resize.ts.

/** row[x] = Σ weights[k] × source[k × length + x], for k below `taps`. Fills `row` to a multiple of 4. */
export function blendDown(source: usize, length: i32, weights: usize, taps: i32, row: usize): void {
  for (let x = 0; x < length; x += 4) {
    let sum = f32x4.splat(0);
    for (let tap = 0; tap < taps; tap++) {
      const samples = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(source + tap * length + x)));
      sum = f32x4.add(sum, f32x4.mul(f32x4.convert_i32x4_s(samples), v128.load32_splat(weights + 4 * tap)));
    }
    v128.store(row + 4 * x, sum);
  }
}

/** out[x] = Σ weights[x × taps + k] × row[starts[x] + k], for k below `taps`, a multiple of 4. */
export function blendAcross(row: usize, starts: usize, weights: usize, taps: i32, out: usize, width: i32): void {
  for (let x = 0; x < width; x++) {
    const first = row + 4 * load<i32>(starts + 4 * x);
    let sum = f32x4.splat(0);
    for (let tap = 0; tap < taps; tap += 4, weights += 16) {
      sum = f32x4.add(sum, f32x4.mul(v128.load(first + 4 * tap), v128.load(weights)));
    }
    sum = f32x4.add(sum, f32x4.shuffle(sum, sum, 2, 3, 0, 1));
    store<f32>(out + 4 * x, f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1));
  }
}

/** `blendAcross` for pixels of three samples. Writes one float past the last. */
export function blendAcrossRgb(row: usize, starts: usize, weights: usize, taps: i32, out: usize, width: i32): void {
  for (let x = 0; x < width; x++) {
    const first = row + 12 * load<i32>(starts + 4 * x);
    let sum = f32x4.splat(0);
    for (let tap = 0; tap < taps; tap++, weights += 4) {
      sum = f32x4.add(sum, f32x4.mul(v128.load(first + 12 * tap), v128.load32_splat(weights)));
    }
    v128.store(out + 12 * x, sum);
  }
}
