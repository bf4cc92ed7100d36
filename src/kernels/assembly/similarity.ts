// SSIM of frames x and y, worked on s = x + y − 255 and d = x − y. That takes four blurs in place of five, and keeps
// float32 accurate, because σx² + σy² = (σs² + σd²) / 2 and 2σxy = (σs² − σd²) / 2 have no large terms that cancel.

const LUMINANCE_FLOOR: f32 = 6.5025; // (0.01 × 255)²
const CONTRAST_FLOOR: f32 = 58.5225; // (0.03 × 255)²

function widenFourBytes(address: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(address))));
}

/** `x` and `y` are u8[count]. Writes s to `sum` and d to `difference`, both f32[count]. */
export function similarityPlanes(x: usize, y: usize, count: i32, sum: usize, difference: usize): void {
  for (let index = 0; index < count; index += 4) {
    const a = widenFourBytes(x + index);
    const b = widenFourBytes(y + index);
    v128.store(sum + 4 * index, f32x4.sub(f32x4.add(a, b), f32x4.splat(255)));
    v128.store(difference + 4 * index, f32x4.sub(a, b));
  }
}

/** The mean of each 2 × 2 block. The last row or column of an odd size is its own neighbour. */
export function halveFloatPlane(source: usize, width: i32, height: i32, target: usize): void {
  const halfWidth = (width + 1) >> 1;
  for (let row = 0; 2 * row < height; row++, target += 4 * halfWidth) {
    const top = source + 8 * row * width;
    const bottom = 2 * row + 1 < height ? top + 4 * width : top;
    for (let column = 0; column < halfWidth; column += 4) {
      const left = f32x4.add(v128.load(top + 8 * column), v128.load(bottom + 8 * column));
      const right = f32x4.add(v128.load(top + 8 * column, 16), v128.load(bottom + 8 * column, 16));
      const total = f32x4.add(v128.shuffle<f32>(left, right, 0, 2, 4, 6), v128.shuffle<f32>(left, right, 1, 3, 5, 7));
      v128.store(target + 4 * column, f32x4.mul(total, f32x4.splat(0.25)));
    }
    const last = 4 * (width - 1);
    if (width & 1) store<f32>(target + 4 * (halfWidth - 1), 0.5 * (load<f32>(top + last) + load<f32>(bottom + last)));
  }
}

/** Blurs s, s², d and d² down `taps` rows, into four rows of `rows` that lie `stride` bytes apart. */
function blurMomentsDown(
  sum: usize,
  difference: usize,
  width: i32,
  window: usize,
  taps: i32,
  rows: usize,
  stride: i32,
): void {
  for (let offset = 0; offset < 4 * width; offset += 16) {
    let s = f32x4.splat(0);
    let ss = s;
    let d = s;
    let dd = s;
    for (let tap = 0, at = offset; tap < taps; tap++, at += 4 * width) {
      const weight = v128.load32_splat(window + 4 * tap);
      const sumValue = v128.load(sum + at);
      const differenceValue = v128.load(difference + at);
      const weightedSum = f32x4.mul(weight, sumValue);
      const weightedDifference = f32x4.mul(weight, differenceValue);
      s = f32x4.add(s, weightedSum);
      ss = f32x4.add(ss, f32x4.mul(weightedSum, sumValue));
      d = f32x4.add(d, weightedDifference);
      dd = f32x4.add(dd, f32x4.mul(weightedDifference, differenceValue));
    }
    v128.store(rows + offset, s);
    v128.store(rows + offset + stride, ss);
    v128.store(rows + offset + 2 * stride, d);
    v128.store(rows + offset + 3 * stride, dd);
  }
}

/** (p − q + 2 floor) / (p + q + 2 floor): the form of both of SSIM's factors in s and d. */
function similarityRatio(p: v128, q: v128, floor: f32): v128 {
  const raised = f32x4.add(p, f32x4.splat(2 * floor));
  return f32x4.div(f32x4.sub(raised, q), f32x4.add(raised, q));
}

/**
 * `sum` and `difference` are f32[height][width], and `window` is f32[taps], applied along both axes without padding.
 * Gives the mean of (2σxy + C₂) / (σx² + σy² + C₂), each times (2μxμy + C₁) / (μx² + μy² + C₁) if `withLuminance`.
 * `rows` is scratch of 16 × (width + 4) bytes.
 */
export function meanSimilarity(
  sum: usize,
  difference: usize,
  width: i32,
  height: i32,
  window: usize,
  taps: i32,
  withLuminance: bool,
  rows: usize,
): f64 {
  const stride = 4 * (width + 4);
  const columns = width - taps + 1;
  let total: f64 = 0;
  for (let row = 0; row + taps <= height; row++) {
    blurMomentsDown(sum + 4 * row * width, difference + 4 * row * width, width, window, taps, rows, stride);
    let rowTotal = f32x4.splat(0);
    for (let column = 0; column < columns; column += 4) {
      let s = f32x4.splat(0);
      let ss = s;
      let d = s;
      let dd = s;
      for (let tap = 0; tap < taps; tap++) {
        const weight = v128.load32_splat(window + 4 * tap);
        const at = rows + 4 * (column + tap);
        s = f32x4.add(s, f32x4.mul(weight, v128.load(at)));
        ss = f32x4.add(ss, f32x4.mul(weight, v128.load(at + stride)));
        d = f32x4.add(d, f32x4.mul(weight, v128.load(at + 2 * stride)));
        dd = f32x4.add(dd, f32x4.mul(weight, v128.load(at + 3 * stride)));
      }
      const meanGap = f32x4.mul(d, d);
      let similarity = similarityRatio(f32x4.sub(ss, f32x4.mul(s, s)), f32x4.sub(dd, meanGap), CONTRAST_FLOOR);
      if (withLuminance) {
        const level = f32x4.add(s, f32x4.splat(255));
        similarity = f32x4.mul(similarity, similarityRatio(f32x4.mul(level, level), meanGap, LUMINANCE_FLOOR));
      }
      const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(columns - column));
      rowTotal = f32x4.add(rowTotal, v128.and(similarity, inside));
    }
    total += <f64>f32x4.extract_lane(rowTotal, 0) + <f64>f32x4.extract_lane(rowTotal, 1);
    total += <f64>f32x4.extract_lane(rowTotal, 2) + <f64>f32x4.extract_lane(rowTotal, 3);
  }
  return total / (<f64>columns * <f64>(height - taps + 1));
}
