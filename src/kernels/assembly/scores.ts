// Sums and counts over pairs of 8-bit frames, for AGE, pEPs, pCEPs, PSNR and the CDnet scores.

/** All ones in the first `count` of 16 byte lanes. */
function firstByteLanes(count: i32): v128 {
  return i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>min(count, 16)));
}

function countSetLanes(lanes: v128): i32 {
  return popcnt(i8x16.bitmask(lanes));
}

function sumWordLanes(lanes: v128): f64 {
  const low = <f64>i32x4.extract_lane(lanes, 0) + <f64>i32x4.extract_lane(lanes, 1);
  return low + <f64>i32x4.extract_lane(lanes, 2) + <f64>i32x4.extract_lane(lanes, 3);
}

/**
 * `first` and `second` are u8[height][width], and d = |first − second|. Writes four f64 to `sums`: Σ d, Σ d², the
 * count of errors (d > threshold), and the count of errors whose four neighbours are errors or outside the image.
 * `flags` is scratch of (height + 2) × (width + 16) bytes.
 */
export function sumErrors(
  first: usize,
  second: usize,
  width: i32,
  height: i32,
  threshold: i32,
  flags: usize,
  sums: usize,
): void {
  const stride = width + 16;
  const limit = i8x16.splat(<i8>threshold);
  memory.fill(flags, 255, (height + 2) * stride);
  let absolute: f64 = 0;
  let squared: f64 = 0;
  let errors = 0;
  for (let row = 0; row < height; row++) {
    let rowAbsolute = i32x4.splat(0);
    let rowSquared = i32x4.splat(0);
    for (let column = 0; column < width; column += 16) {
      const inside = firstByteLanes(width - column);
      const a = v128.load(first + row * width + column);
      const b = v128.load(second + row * width + column);
      const difference = v128.and(v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a)), inside);
      const low = i16x8.extend_low_i8x16_u(difference);
      const high = i16x8.extend_high_i8x16_u(difference);
      rowAbsolute = i32x4.add(rowAbsolute, i32x4.extadd_pairwise_i16x8_u(i16x8.add(low, high)));
      rowSquared = i32x4.add(rowSquared, i32x4.add(i32x4.dot_i16x8_s(low, low), i32x4.dot_i16x8_s(high, high)));
      const wrong = i8x16.gt_u(difference, limit);
      errors += countSetLanes(wrong);
      v128.store(flags + (row + 1) * stride + column, v128.or(wrong, v128.not(inside)));
    }
    absolute += sumWordLanes(rowAbsolute);
    squared += sumWordLanes(rowSquared);
  }

  let clustered = 0;
  for (let row = 1; row <= height; row++) {
    for (let column = 0; column < width; column += 16) {
      const at = flags + row * stride + column;
      const across = v128.and(v128.load(at - 1), v128.load(at + 1));
      const along = v128.and(v128.load(at - stride), v128.load(at + stride));
      const centre = v128.and(v128.load(at), firstByteLanes(width - column));
      clustered += countSetLanes(v128.and(centre, v128.and(across, along)));
    }
  }
  store<f64>(sums, absolute);
  store<f64>(sums, squared, 8);
  store<f64>(sums, <f64>errors, 16);
  store<f64>(sums, <f64>clustered, 24);
}

/**
 * `mask` and `labels` are u8[count]. A mask is set from 128 up; label 255 is foreground, up to 50 is background, and
 * the rest are not counted. Writes four i32 to `counts`: true and false positives, then false and true negatives.
 */
export function countMaskOutcomes(mask: usize, labels: usize, count: i32, counts: usize): void {
  let truePositives = 0;
  let falsePositives = 0;
  let falseNegatives = 0;
  let trueNegatives = 0;
  for (let index = 0; index < count; index += 16) {
    const inside = firstByteLanes(count - index);
    const label = v128.load(labels + index);
    const found = i8x16.bitmask(v128.load(mask + index));
    const moving = i8x16.bitmask(v128.and(i8x16.eq(label, i8x16.splat(-1)), inside));
    const still = i8x16.bitmask(v128.and(i8x16.le_u(label, i8x16.splat(50)), inside));
    truePositives += popcnt(found & moving);
    falsePositives += popcnt(found & still);
    falseNegatives += popcnt(~found & moving);
    trueNegatives += popcnt(~found & still);
  }
  v128.store(counts, i32x4(truePositives, falsePositives, falseNegatives, trueNegatives));
}
