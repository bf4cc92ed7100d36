// Compares thumbnails cell by cell, and takes quantiles over the samples chosen for each cell.
import { absoluteDifference, repeatingLanes, storeUpTo } from '../lib/bytes';

function pairDistances(a: usize, b: usize, at: i32): v128 {
  return i16x8.extadd_pairwise_i8x16_u(absoluteDifference(v128.load(a + at), v128.load(b + at)));
}

function blend(before: v128, here: v128, after: v128): v128 {
  return f32x4.add(f32x4.add(before, after), f32x4.add(here, here));
}

/**
 * The mean of |a − b| in each cell of 4 × 4 pixels over all planes, then blurred by 1 2 1 each way with the edges
 * repeated, but at most 1.25 times the cell's own mean, as float32.
 * `scratch` holds 4 · (columns + 8) · (rows + 1) bytes.
 */
export function cellDistances(
  a: usize,
  b: usize,
  columns: i32,
  rows: i32,
  channels: i32,
  out: usize,
  scratch: usize,
): void {
  const width = 4 * columns;
  const line = scratch + width * rows + 32;
  for (let row = 0; row < rows; row++) {
    for (let x = 0; x < width; x += 16) {
      let pairs = i16x8.splat(0);
      for (let channel = 0; channel < channels; channel++) {
        const at = 4 * width * (channel * rows + row) + x;
        const upper = i16x8.add(pairDistances(a, b, at), pairDistances(a, b, at + width));
        const lower = i16x8.add(pairDistances(a, b, at + 2 * width), pairDistances(a, b, at + 3 * width));
        pairs = i16x8.add(pairs, i16x8.add(upper, lower));
      }
      v128.store(scratch + row * width + x, f32x4.convert_i32x4_s(i32x4.extadd_pairwise_i16x8_s(pairs)));
    }
  }
  const scale = f32x4.splat(<f32>1 / f32(channels << 8));
  for (let row = 0; row < rows; row++, out += width) {
    const above = scratch + max(row - 1, 0) * width;
    const below = scratch + min(row + 1, rows - 1) * width;
    for (let x = 0; x < width; x += 16) {
      v128.store(line + x, blend(v128.load(above + x), v128.load(scratch + row * width + x), v128.load(below + x)));
    }
    store<f32>(line - 4, load<f32>(line));
    store<f32>(line + width, load<f32>(line + width - 4));
    for (let x = 0; x < width; x += 16) {
      const wide = blend(v128.load(line + x - 4), v128.load(line + x), v128.load(line + x + 4));
      const own = f32x4.mul(v128.load(scratch + row * width + x), f32x4.splat(16 * 1.25));
      v128.store(out + x, f32x4.mul(f32x4.pmin(wide, own), scale));
    }
  }
}

/** Adds weight / (1 + (distance / tolerance)²)² to both arrays of votes. All hold `count` float32. */
export function addAgreement(
  distances: usize,
  tolerance: f32,
  count: i32,
  weight: f32,
  first: usize,
  second: usize,
): void {
  const one = f32x4.splat(1);
  for (let at = 0; at < 4 * count; at += 16) {
    const ratio = f32x4.mul(v128.load(distances + at), f32x4.splat(1 / tolerance));
    const spread = f32x4.add(one, f32x4.mul(ratio, ratio));
    const vote = f32x4.div(f32x4.splat(weight), f32x4.mul(spread, spread));
    storeUpTo(first + at, f32x4.add(v128.load(first + at), vote), 4 * count - at);
    storeUpTo(second + at, f32x4.add(v128.load(second + at), vote), 4 * count - at);
  }
}

/**
 * Per pixel, a quantile of the samples that are chosen for its cell. There are up to 127 samples, `sampleStep` bytes
 * apart, each with `rows` rows of `width` bytes. `chosen` has one byte a cell for each sample, `chosenStep` apart,
 * 255 if chosen and 0 if not; a cell is `cell` pixels wide and as high as the samples. With n chosen, the result has
 * ⌊n · share / 256⌋ of them below it, and is 255 when n is 0. `scratch` holds 32 bytes a sample.
 */
export function chosenQuantile(
  samples: usize,
  sampleStep: i32,
  count: i32,
  width: i32,
  rows: i32,
  chosen: usize,
  chosenStep: i32,
  cell: i32,
  share: i32,
  out: usize,
  scratch: usize,
): void {
  const shift = ctz(cell);
  const spread = repeatingLanes(shift);
  const sign = i8x16.splat(-128);
  const values = scratch + 16 * count;
  for (let x = 0; x < width; x += 16) {
    let total = i8x16.splat(0);
    for (let sample = 0; sample < count; sample++) {
      const taken = i8x16.swizzle(v128.load(chosen + sample * chosenStep + (x >> shift)), spread);
      v128.store(scratch + 16 * sample, v128.not(taken));
      total = i8x16.sub(total, taken);
    }
    const shares = i8x16.splat(<i8>share);
    const rank = i8x16.narrow_i16x8_u(
      i16x8.shr_u(i16x8.extmul_low_i8x16_u(total, shares), 8),
      i16x8.shr_u(i16x8.extmul_high_i8x16_u(total, shares), 8),
    );
    for (let row = 0, at = x; row < rows; row++, at += width) {
      // Samples that are left out count as 255, and flipping the sign bit lets a signed comparison do.
      for (let sample = 0; sample < count; sample++) {
        const value = v128.or(v128.load(samples + sample * sampleStep + at), v128.load(scratch + 16 * sample));
        v128.store(values + 16 * sample, v128.xor(value, sign));
      }
      let result = sign;
      for (let bit = 128; bit > 0; bit >>= 1) {
        const trial = i8x16.add(result, i8x16.splat(<i8>bit));
        let below = i8x16.splat(0);
        let value = values;
        for (; value + 64 <= values + 16 * count; value += 64) {
          const first = i8x16.add(i8x16.gt_s(trial, v128.load(value)), i8x16.gt_s(trial, v128.load(value, 16)));
          const second = i8x16.add(i8x16.gt_s(trial, v128.load(value, 32)), i8x16.gt_s(trial, v128.load(value, 48)));
          below = i8x16.sub(below, i8x16.add(first, second));
        }
        for (; value < values + 16 * count; value += 16) below = i8x16.sub(below, i8x16.gt_s(trial, v128.load(value)));
        result = v128.bitselect(result, trial, i8x16.gt_s(below, rank));
      }
      storeUpTo(out + at, v128.xor(result, sign), width - x);
    }
  }
}

/**
 * `distances` holds `cells` float32 for each of `count` samples. out = each cell's least distance once the `skipped`
 * least (0 to 2) are left out.
 */
export function leastDistances(distances: usize, cells: i32, count: i32, skipped: i32, out: usize): void {
  for (let cell = 0; cell < cells; cell += 4) {
    let least = f32x4.splat(Infinity);
    let second = least;
    let third = least;
    for (let at = cell; at < cells * count; at += cells) {
      const distance = v128.load(distances + 4 * at);
      third = f32x4.pmax(second, f32x4.pmin(third, distance));
      second = f32x4.pmax(least, f32x4.pmin(second, distance));
      least = f32x4.pmin(least, distance);
    }
    storeUpTo(out + 4 * cell, skipped == 0 ? least : skipped == 1 ? second : third, 4 * (cells - cell));
  }
}

/** chosen = 255 where a sample's distance ≤ slack · (min(its cell's `least`, ceiling) + tolerance), and else 0. */
export function chooseNearest(
  distances: usize,
  least: usize,
  cells: i32,
  count: i32,
  slack: f32,
  tolerance: f32,
  ceiling: f32,
  chosen: usize,
): void {
  for (let cell = 0; cell < cells; cell++) {
    const limit = slack * (min(load<f32>(least + 4 * cell), ceiling) + tolerance);
    for (let at = cell; at < cells * count; at += cells) {
      store<u8>(chosen + at, -i32(load<f32>(distances + 4 * at) <= limit));
    }
  }
}

/** For each cell, the first of `count` samples with the most `votes`, as an integer, and those votes, as float32. */
export function mostVoted(votes: usize, cells: i32, count: i32, out: usize, outVotes: usize): void {
  for (let cell = 0; cell < cells; cell += 4) {
    let most = v128.load(votes + 4 * cell);
    let best = i32x4.splat(0);
    for (let sample = 1; sample < count; sample++) {
      const own = v128.load(votes + 4 * (sample * cells + cell));
      best = v128.bitselect(i32x4.splat(sample), best, f32x4.gt(own, most));
      most = f32x4.pmax(most, own);
    }
    storeUpTo(out + 4 * cell, best, 4 * (cells - cell));
    storeUpTo(outVotes + 4 * cell, most, 4 * (cells - cell));
  }
}

/** For each of `cells` float32 distances: a byte of `marks` is 1 if it is within `near`, and its vote 0 within `far`. */
export function claimSamples(distances: usize, cells: i32, near: f32, far: f32, marks: usize, votes: usize): void {
  for (let cell = 0; cell < cells; cell++) {
    const distance = load<f32>(distances + 4 * cell);
    store<u8>(marks + cell, i32(distance <= near));
    store<f32>(votes + 4 * cell, select<f32>(0, load<f32>(votes + 4 * cell), distance <= far));
  }
}

/** Copies one cell of 4 × 4 pixels in every plane. Cells are numbered by rows. */
export function copyCell(from: usize, into: usize, width: i32, height: i32, channels: i32, cell: i32): void {
  const corner = 4 * ((cell / (width >> 2)) * width + (cell % (width >> 2)));
  for (let line = 0; line < 4 * channels; line++) {
    const at = corner + ((line >> 2) * height + (line & 3)) * width;
    store<u32>(into + at, load<u32>(from + at));
  }
}

/** Of the `count` samples chosen for each cell, keeps those that are `seen` too. Where that leaves none, takes all seen. */
export function narrowChoice(chosen: usize, seen: usize, cells: i32, count: i32): void {
  for (let cell = 0; cell < cells; cell++) {
    let any = 0;
    for (let at = cell; at < count * cells; at += cells) any |= load<u8>(chosen + at) & load<u8>(seen + at);
    for (let at = cell; at < count * cells; at += cells) {
      store<u8>(chosen + at, load<u8>(seen + at) & (any ? load<u8>(chosen + at) : 255));
    }
  }
}
