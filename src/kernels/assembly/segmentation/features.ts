// From a frame and its background to the classifier's input, for a picture of `columns` × `rows` tiles.
// `lumas` holds four planes with a border of one pixel: the frame, the background and two frames near in time.
// `halves` holds seven of half the size, with no border: the frame's Cb and Cr, the background's, and the three maps
// of noise, which are in quarter levels.
import { absoluteDifference, clampIndex } from '../lib/bytes';
import { logLevels, pixelAt } from '../lib/feature-maps';

const FEATURES = 16;

function colourDifference(halves: usize, step: i32): v128 {
  const blue = absoluteDifference(v128.load(halves), v128.load(halves + 2 * step));
  return i8x16.add_sat_u(blue, absoluteDifference(v128.load(halves + step), v128.load(halves + 3 * step)));
}

function limitOf(noise: v128, floors: v128): v128 {
  return i8x16.add_sat_u(i8x16.sub(noise, i8x16.shr_u(noise, 2)), floors);
}

/**
 * Sets a tile's byte in `marks` to 255 if a cell of 8 × 8 pixels in it or beside it differs. A cell differs if the
 * excess of |residual| over ¾ noise + `floor`, plus that of the colour difference, sums to more than `least`.
 */
export function markDifferingTiles(
  lumas: usize,
  halves: usize,
  columns: i32,
  rows: i32,
  floor: u8,
  least: i32,
  marks: usize,
): void {
  const stride = 16 * columns + 2;
  const lumaStep = stride * (16 * rows + 2);
  const halfStep = 64 * columns * rows;
  const floors = i8x16.splat(floor);
  for (let row = 0; row < 2 * rows; row++) {
    for (let column = 0; column < columns; column++) {
      let sums = i16x8.splat(0);
      for (let y = 4 * row; y < 4 * row + 4; y++) {
        const half = halves + 8 * (y * columns + column);
        const seen = lumas + (2 * y + 1) * stride + 16 * column + 1;
        const own = limitOf(v128.load(half + 4 * halfStep), floors);
        const limits = i8x16.shuffle(own, own, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7);
        for (let line = seen; line <= seen + stride; line += stride) {
          const excess = i8x16.sub_sat_u(absoluteDifference(v128.load(line), v128.load(line + lumaStep)), limits);
          sums = i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(excess));
        }
        const colourLimits = limitOf(v128.load(half + 6 * halfStep), floors);
        const colourExcess = i8x16.sub_sat_u(colourDifference(half, halfStep), colourLimits);
        sums = i16x8.add(sums, i16x8.extend_low_i8x16_u(colourExcess));
      }
      const pairs = i32x4.extadd_pairwise_i16x8_s(sums);
      const differs = i32x4.bitmask(
        i32x4.gt_s(i32x4.add(pairs, i32x4.shuffle(pairs, pairs, 1, 0, 3, 2)), i32x4.splat(least)),
      );
      if (!differs) continue;
      const first = max(0, column - (differs & 1));
      const last = min(columns - 1, column + (differs >> 3));
      for (let y = max(0, (row - 1) >> 1); y <= min(rows - 1, (row + 1) >> 1); y++)
        for (let x = first; x <= last; x++) store<u8>(marks + y * columns + x, 255);
    }
  }
}

function projected(row: usize, x: f32, y: f32): f32 {
  return load<f32>(row) * x + load<f32>(row, 4) * y + load<f32>(row, 8);
}

/** 16 bytes of a row from column `x`, with its ends repeated. */
function loadClamped(row: usize, x: i32, width: i32): v128 {
  if (x >= 0 && x + 16 <= width) return v128.load(row + x);
  const first = clampIndex(x, width);
  const lanes = i8x16.add(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>max(-16, min(0, x))),
  );
  return i8x16.swizzle(
    v128.load(row + first),
    i8x16.min_s(i8x16.max_s(lanes, i8x16.splat(0)), i8x16.splat(<i8>min(15, width - 1 - first))),
  );
}

/** From `a` to `b` in quarters, by halving. */
function inBetween(a: v128, b: v128, quarters: i32): v128 {
  const middle = i8x16.avgr_u(a, b);
  return quarters == 0 ? a : quarters == 2 ? middle : i8x16.avgr_u(middle, quarters == 1 ? a : b);
}

function loadBetween(row: usize, x: i32, width: i32): v128 {
  return inBetween(loadClamped(row, x >> 2, width), loadClamped(row, (x >> 2) + 1, width), x & 3);
}

/**
 * Copies each tile from `source` to a plane of `lumas`, shifted to the nearest quarter pixel as the homography `pose`
 * (nine float32) shifts its centre. The source's edges repeat.
 */
export function shiftTiles(
  source: usize,
  width: i32,
  height: i32,
  pose: usize,
  tiles: usize,
  count: i32,
  plane: usize,
  columns: i32,
): void {
  const stride = 16 * columns + 2;
  for (let tile = tiles; tile < tiles + 4 * count; tile += 4) {
    const left = 16 * <i32>load<u16>(tile);
    const top = 16 * <i32>load<u16>(tile, 2);
    const centreX = <f32>left + 7.5;
    const centreY = <f32>top + 7.5;
    const scale: f32 = 4 / max<f32>(1e-3, projected(pose + 24, centreX, centreY));
    const x = i32(nearest(projected(pose, centreX, centreY) * scale - 30));
    const y = i32(nearest(projected(pose + 12, centreX, centreY) * scale - 30));
    let above = loadBetween(source + clampIndex(y >> 2, height) * width, x, width);
    for (let line = 1; line <= 16; line++) {
      const below = loadBetween(source + clampIndex((y >> 2) + line, height) * width, x, width);
      v128.store(plane + (top + line) * stride + left + 1, inBetween(above, below, y & 3));
      above = below;
    }
  }
}

function sumBlocks(top: v128, bottom: v128): v128 {
  return i16x8.add(i16x8.extadd_pairwise_i8x16_u(top), i16x8.extadd_pairwise_i8x16_u(bottom));
}

function inQuarters(bytes: v128): v128 {
  return i16x8.shl(i16x8.extend_low_i8x16_u(bytes), 2);
}

/** |right − left| + |below − above|, up to 255. */
function slope(at: usize, stride: i32): v128 {
  const across = absoluteDifference(v128.load(at + 1), v128.load(at - 1));
  return i8x16.add_sat_u(across, absoluteDifference(v128.load(at + stride), v128.load(at - stride)));
}

/** 128 + (frame − background) / 2 */
function halfResidual(at: usize, step: i32): v128 {
  return i8x16.avgr_u(v128.load(at), v128.not(v128.load(at + step)));
}

function residualSlope(at: usize, stride: i32, step: i32): v128 {
  const across = absoluteDifference(halfResidual(at + 1, step), halfResidual(at - 1, step));
  return i8x16.add_sat_u(across, absoluteDifference(halfResidual(at + stride, step), halfResidual(at - stride, step)));
}

function saturation(blue: usize, step: i32): v128 {
  const gray = i8x16.splat(-128);
  return i8x16.add_sat_u(absoluteDifference(v128.load(blue), gray), absoluteDifference(v128.load(blue + step), gray));
}

/** Eight rows of eight values, which lie 16 bytes apart, become the columns of rows that lie 32 bytes apart. */
function transposeLogs(rows: usize, out: usize): void {
  for (let row = rows; row < rows + 128; row += 32) {
    const even = logLevels(v128.load(row));
    const odd = logLevels(v128.load(row, 16));
    v128.store(row, i16x8.shuffle(even, odd, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(row, i16x8.shuffle(even, odd, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
  for (let half = rows; half < rows + 32; half += 16, out += 128) {
    const a = i32x4.shuffle(v128.load(half), v128.load(half, 32), 0, 4, 1, 5);
    const b = i32x4.shuffle(v128.load(half), v128.load(half, 32), 2, 6, 3, 7);
    const c = i32x4.shuffle(v128.load(half, 64), v128.load(half, 96), 0, 4, 1, 5);
    const d = i32x4.shuffle(v128.load(half, 64), v128.load(half, 96), 2, 6, 3, 7);
    v128.store(out, i64x2.shuffle(a, c, 0, 2));
    v128.store(out, i64x2.shuffle(a, c, 1, 3), 32);
    v128.store(out, i64x2.shuffle(b, d, 0, 2), 64);
    v128.store(out, i64x2.shuffle(b, d, 1, 3), 96);
  }
}

/**
 * Writes `logLevels` of 16 features for each block of 2 × 2 pixels in the tiles, into a map of level 1. They are the
 * block's mean rise and fall from the background, and its largest; the slopes of the frame, of the background and of
 * half the residual; the smaller and the larger change to the two other frames; the colour difference; the three
 * noises; the background's level; the rise in saturation; and `frameNoise` and `lightChange`, in quarter levels.
 * `scratch` holds 256 bytes.
 */
export function describeTiles(
  lumas: usize,
  halves: usize,
  columns: i32,
  rows: i32,
  tiles: usize,
  count: i32,
  frameNoise: i16,
  lightChange: i16,
  map: usize,
  scratch: usize,
): void {
  const stride = 16 * columns + 2;
  const step = stride * (16 * rows + 2);
  const halfStep = 64 * columns * rows;
  for (let line = 0; line < 8 * count; line++) {
    const x = 8 * <i32>load<u16>(tiles + 4 * (line >> 3));
    const y = 8 * <i32>load<u16>(tiles + 4 * (line >> 3), 2) + (line & 7);
    const top = lumas + (2 * y + 1) * stride + 2 * x + 1;
    const bottom = top + stride;
    const seenTop = v128.load(top);
    const seenBottom = v128.load(bottom);
    const expectedTop = v128.load(top + step);
    const expectedBottom = v128.load(bottom + step);
    const rise = sumBlocks(i8x16.sub_sat_u(seenTop, expectedTop), i8x16.sub_sat_u(seenBottom, expectedBottom));
    const fall = sumBlocks(i8x16.sub_sat_u(expectedTop, seenTop), i8x16.sub_sat_u(expectedBottom, seenBottom));
    const peaks = i8x16.max_u(absoluteDifference(seenTop, expectedTop), absoluteDifference(seenBottom, expectedBottom));
    v128.store(scratch, rise);
    v128.store(scratch, fall, 16);
    v128.store(scratch, i16x8.shl(i16x8.shr_u(i8x16.max_u(peaks, i16x8.shl(peaks, 8)), 8), 2), 32);
    v128.store(scratch, sumBlocks(slope(top, stride), slope(bottom, stride)), 48);
    v128.store(scratch, sumBlocks(slope(top + step, stride), slope(bottom + step, stride)), 64);
    v128.store(scratch, sumBlocks(residualSlope(top, stride, step), residualSlope(bottom, stride, step)), 80);
    const first = sumBlocks(
      absoluteDifference(seenTop, v128.load(top + 2 * step)),
      absoluteDifference(seenBottom, v128.load(bottom + 2 * step)),
    );
    const second = sumBlocks(
      absoluteDifference(seenTop, v128.load(top + 3 * step)),
      absoluteDifference(seenBottom, v128.load(bottom + 3 * step)),
    );
    v128.store(scratch, i16x8.min_s(first, second), 96);
    v128.store(scratch, i16x8.max_s(first, second), 112);

    const half = halves + 8 * y * columns + x;
    const vivid = i8x16.sub_sat_u(saturation(half, halfStep), saturation(half + 2 * halfStep, halfStep));
    v128.store(scratch, inQuarters(colourDifference(half, halfStep)), 128);
    v128.store(scratch, v128.load8x8_u(half + 4 * halfStep), 144);
    v128.store(scratch, v128.load8x8_u(half + 5 * halfStep), 160);
    v128.store(scratch, v128.load8x8_u(half + 6 * halfStep), 176);
    v128.store(scratch, sumBlocks(expectedTop, expectedBottom), 192);
    v128.store(scratch, inQuarters(vivid), 208);
    v128.store(scratch, i16x8.splat(frameNoise), 224);
    v128.store(scratch, i16x8.splat(lightChange), 240);
    const out = pixelAt(map, 8 * columns, FEATURES, x, y);
    transposeLogs(scratch, out);
    transposeLogs(scratch + 128, out + 16);
  }
}
